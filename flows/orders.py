"""The flow behind `onhand orders`, and the same steps after a refresh."""

from pathlib import Path

from prefect import flow

from flows.recording import recorded_run
from schemas.errors import UsageError
from schemas.inputs import STOCK_FILE
from schemas.inputs.open_orders import OPEN_ORDERS_FILE
from schemas.settings import Settings
from schemas.settings.reading import DEMAND_FILE_ONLY, ReadSettings
from schemas.tables.orders import WORKING_TABLES
from tasks.ingest.inbox import newest
from tasks.ingest.table.reading import UnclearFormatError
from tasks.ordering.needs import find_needs
from tasks.ordering.order_plan import plan_ahead
from tasks.ordering.positions import Positions, load_stock
from tasks.ordering.proposals import judge_stock, propose_orders
from tasks.present.order_files import orders_destination, write_orders
from tasks.present.orders_text import summarise_orders
from tasks.present.status import REFRESH_ORDERS
from tasks.publish import publish
from tasks.records.reconcile import keep_what_orders_saw
from tasks.runtime.step import Run


@flow(name="onhand-orders", persist_result=False)
def orders(
    stock: str, output: str, warehouse: str, settings: Settings, open_orders: str | None = None
) -> str:
    """Propose what to order now, publish it and write it to a file. Returns the summary."""
    with recorded_run(warehouse, "orders", settings) as run:
        return _order(run, load_stock(run, stock, open_orders), Path(output))


def order_after_refresh(warehouse: str, settings: Settings, inbox: str | None) -> str:
    """From the files that the refresh's settings name, for today."""
    stock, open_orders = (
        newest(settings, kind, settled=bool(inbox)) for kind in (STOCK_FILE, OPEN_ORDERS_FILE)
    )
    assert stock is not None
    own = ReadSettings().model_dump(include=DEMAND_FILE_ONLY - {"encoding", "blank_cells"})
    with recorded_run(warehouse, REFRESH_ORDERS, settings.model_copy(update=own)) as run:
        output = orders_destination(settings, run.store.layout.root)
        if inbox and output.parent.resolve() == Path(inbox).resolve():
            raise UsageError(
                f"{output} is in the inbox, where it would be read as demand. "
                "Name another file with --orders-output."
            )
        try:
            positions = load_stock(run, stock, open_orders, for_today=True)
        except UnclearFormatError:
            # These options may be meant for the demand file, so they are only a last resort.
            formats = settings.model_dump(include={"date_format", "decimal"}, exclude_none=True)
            if not formats:
                raise
            run.settings, run.inputs = run.settings.model_copy(update=formats), []
            positions = load_stock(run, stock, open_orders, for_today=True)
        return _order(run, positions, output)


def _order(run: Run, positions: Positions, output: Path) -> str:
    proposed = propose_orders(run, find_needs(run, positions))
    judged, planned = judge_stock(run, proposed), plan_ahead(run, proposed)
    keep_what_orders_saw(run, positions.when.day)
    run.store.empty(*WORKING_TABLES)
    with run.timing("Writing the orders"):
        write_orders(run.store, output, run.outputs)
    publish(run, judged, planned)
    run.summary = summarise_orders(run.store, planned, output)
    return run.summary
