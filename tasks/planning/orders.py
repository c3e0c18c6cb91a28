"""From today's stock and the plan to what should be ordered now."""

from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl

from onhand.risk import stockout_risk
from schemas.errors import RefusedDataError
from schemas.inputs import STOCK_FILE
from schemas.settings import Settings
from schemas.tables.orders import (
    ORDER_PROPOSALS,
    REJECTED_STOCK_ROWS,
    STOCK_POSITIONS,
    STOCK_ROWS,
)
from schemas.tables.policy import ORDER_NEEDS, POLICY
from schemas.tables.profile import DEMAND_PROFILE
from tasks.forecast.laws import stored_laws
from tasks.ingest.read import Source, find_sources, read
from tasks.ingest.validate import Validation, validate
from tasks.runtime.batch import Batch
from tasks.runtime.findings import Finding, item_name
from tasks.runtime.parallel import map_batches, store_batches
from tasks.runtime.planned import as_planned, require_plan
from tasks.runtime.step import RETRY_PASSING_FAULTS, Run, plain_task, step
from tasks.runtime.terms import parameters_of, terms_of


@step("Reading the stock", **RETRY_PASSING_FAULTS)
def load_stock(run: Run, name: str) -> list[Finding]:
    """Give each item its position. Returns what the reader and the checks found."""
    store = run.store
    require_plan(run)
    store.empty(STOCK_ROWS, REJECTED_STOCK_ROWS)
    source, *others = find_sources([name], store.layout.scratch)
    if others:
        raise RefusedDataError(f"{name} stands for {len(others) + 1} files. --stock takes one.")
    findings = list(_store_rows(run, source))
    run.inputs.append({"file": source.name, "outcome": "read"})
    store.rebuild(STOCK_POSITIONS)
    _require_a_match(run)
    return findings


def _store_rows(run: Run, source: Source) -> Iterator[Finding]:
    validation = Validation(source.name, STOCK_FILE)
    reading = read(source, STOCK_FILE, run.settings)
    for chunk in reading.chunks:
        _, rejects = validate(run, validation, chunk)
        run.store.append(REJECTED_STOCK_ROWS, rejects)
        problems = rejects.select("line", problem="reason").unique("line", keep="first")
        rows = chunk.values.join(problems, on="line", how="left")
        rows = rows.with_columns(pl.col("location").fill_null(""))
        run.store.append(STOCK_ROWS, rows.select(column.name for column in STOCK_ROWS.columns))
    validation.require_enough(run.settings.max_rejected)
    yield from reading.findings
    yield from validation.findings()


def _require_a_match(run: Run) -> None:
    if run.store.run_text("FROM stock_rows SEMI JOIN items USING (sku, location) LIMIT 1").height:
        return
    theirs, ours = (
        item_name(*run.store.run_text(f"SELECT sku, location FROM {rows} LIMIT 1").row(0))
        for rows in ("stock_rows WHERE problem IS NULL", "items")
    )
    raise RefusedDataError(
        f"{run.inputs[0]['file']} names no item of this warehouse: it has {theirs!r}, and the plan "
        f"has items such as {ours!r}. Check the file and --sku-column. --location-column names "
        "the locations, and `--location-column none` ignores them."
    )


@dataclass(frozen=True)
class Proposed:
    """`order_proposals` has this many rows."""

    rows: int


@step("Proposing orders")
def propose_orders(run: Run, findings: object) -> Proposed:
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
