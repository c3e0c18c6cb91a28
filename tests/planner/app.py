"""Published warehouses for the tests of the app and the report, made without Prefect."""

from contextlib import contextmanager

import polars as pl

from schemas.settings import Settings
from tasks.publish import publish
from tasks.runtime.step import Run
from tests.planner.conftest import steady
from tests.workbench import Workbench
from warehouse.layout import Layout
from warehouse.records import open_records
from warehouse.store import open_store

AWKWARD = "=1+1<img/src=x>'&../%"
SUPPLIER = "O'Neil & <b>Sons</b> / #1?"
_ITEMS = pl.DataFrame(
    {
        "sku": ["BOLT", "NUT", AWKWARD, "SAW"],
        "description": ["Bolt", "Nut", "<script>alert(1)</script>", "Saw"],
        "supplier": [SUPPLIER] * 3 + ["Tools"],
        "unit_cost": [2.0, 1.0, 3.0, 10.0],
        "pack_size": [12, 1, 1, 1],
    }
)


@contextmanager
def publishing(folder, **settings):
    """A workbench whose last run is published when the block ends."""
    with open_store(Layout(folder / "onhand-data"), wait=0, threads=1) as store:
        store.connection.begin()
        yield Workbench(folder, store, settings)
        run_id = store.run_text("SELECT max(run_id) FROM runs").item()
        store.run_text("UPDATE runs SET status = 'running' WHERE run_id = $id", id=run_id)
        publish(Run(run_id, store, Settings(**settings)))


def publish_shop(folder, bolts=4, *, plan=True):
    """Four items with a level of 46. The first supplier's minimum is 100."""
    stock = _ITEMS.select("sku").with_columns(on_hand=pl.Series([bolts, 20, 30, 900]), on_order=5)
    with publishing(folder, as_of="2026-12-21") as bench:
        if plan:
            suppliers = pl.DataFrame({"supplier": [SUPPLIER], "min_order_value": [100]})
            bench.plan(steady(*_ITEMS["sku"]), items=_ITEMS, suppliers=suppliers)
        bench.orders(stock)
    return folder / "onhand-data"


def recorded(warehouse):
    with open_records(Layout(warehouse)) as records:
        return records.decisions_after(0)
