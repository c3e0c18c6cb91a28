"""From today's stock and the plan to what should be ordered now."""

from dataclasses import dataclass

import polars as pl

from onhand.risk import stockout_risk
from schemas.errors import RefusedDataError
from schemas.inputs import STOCK_FILE
from schemas.settings import Settings
from schemas.tables.orders import (
    ORDER_PROPOSALS,
    STOCK_POSITIONS,
    STOCK_ROWS,
)
from schemas.tables.policy import ORDER_NEEDS, POLICY
from schemas.tables.profile import DEMAND_PROFILE
from tasks.forecast.laws import stored_laws
from tasks.ingest.fresh import FreshInput, read_fresh
from tasks.runtime.batch import Batch
from tasks.runtime.findings import item_name
from tasks.runtime.parallel import map_batches, store_batches
from tasks.runtime.planned import as_planned, require_plan
from tasks.runtime.step import RETRY_PASSING_FAULTS, Run, plain_task, step
from tasks.runtime.terms import parameters_of, terms_of


@step("Reading the stock", **RETRY_PASSING_FAULTS)
def load_stock(run: Run, name: str) -> FreshInput:
    """Give each item its position."""
    require_plan(run)
    stock = read_fresh(run, STOCK_FILE, name)
    run.store.rebuild(STOCK_POSITIONS)
    _require_a_match(run, stock)
    return stock


def _require_a_match(run: Run, stock: FreshInput) -> None:
    if run.store.run_text("FROM stock_rows SEMI JOIN items USING (sku, location) LIMIT 1").height:
        return
    theirs, ours = (
        item_name(*run.store.run_text(f"SELECT sku, location FROM {rows} LIMIT 1").row(0))
        for rows in ("stock_rows WHERE problem IS NULL", "items")
    )
    raise RefusedDataError(
        f"{stock.file} names no item of this warehouse: it has {theirs!r}, and the plan "
        f"has items such as {ours!r}. Check the file and --sku-column. --location-column names "
        "the locations, and `--location-column none` ignores them."
    )


@dataclass(frozen=True)
class Proposed:
    """`order_proposals` has this many rows."""

    rows: int


@step("Proposing orders")
def propose_orders(run: Run, stock: FreshInput) -> Proposed:
    joined = (DEMAND_PROFILE, POLICY, STOCK_POSITIONS)
    store_batches(
        run, (ORDER_NEEDS,), map_batches(run, order_batch, as_planned(run), joined=joined)
    )
    run.store.rebuild(ORDER_PROPOSALS, run_id=run.id)
    run.store.empty(STOCK_ROWS, STOCK_POSITIONS, ORDER_NEEDS)
    return Proposed(run.store.count(ORDER_PROPOSALS))


@plain_task
def order_batch(batch: Batch, settings: Settings) -> dict[str, pl.DataFrame]:
    known = batch.items["position"].is_not_null().to_numpy()
    items, laws = batch.items.filter(known), stored_laws(batch.items, batch.history).take(known)
    terms, position = terms_of(items, settings), items["position"].to_numpy()
    risk, exact = stockout_risk(laws, position, terms.horizon)
    need = terms.policy.need(parameters_of(items), position)
    columns = {"units_needed": need, "units_ordered": terms.as_ordered(need)}
    return {ORDER_NEEDS.name: items.select("item_no", risk=risk, exact=exact, **columns)}
