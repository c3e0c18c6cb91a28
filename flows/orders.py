"""The flow behind `onhand orders`."""

from pathlib import Path

from prefect import flow

from flows.recording import recorded_run
from schemas.settings import Settings
from tasks.planning.orders import load_stock, propose_orders
from tasks.present.export import export
from tasks.present.orders_text import summarise_orders
from tasks.publish import publish


@flow(name="onhand-orders", persist_result=False)
def orders(
    stock: str, output: str, warehouse: str, settings: Settings, open_orders: str | None = None
) -> str:
    """Propose what to order now, publish it and write it to a file. Returns the summary."""
    with recorded_run(warehouse, "orders", settings) as run:
        found = load_stock(run, stock, open_orders)
        proposed = propose_orders(run, found)
        with run.timing("Writing the orders"):
            export(run.store, "FROM order_proposals ORDER BY rank", Path(output), "Orders")
        publish(run, proposed)
        run.summary = summarise_orders(run.store, found.findings, Path(output))
        return run.summary
