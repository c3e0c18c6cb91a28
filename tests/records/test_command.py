"""`onhand decide` from the command line: during a refresh, and through every kind of rebuild."""

import json
import shutil

import polars as pl

from tests.records.shop import HISTORY, TODAY, week
from tests.support import weekly
from warehouse.layout import Layout
from warehouse.lock import writer_lock


def test_decisions_are_recorded_published_and_kept(onhand):
    layout = Layout(onhand.folder / "onhand-data")
    options = ("--demand-model", "moments", "--review", 1, "--lead-time", 2)
    onhand.write("sales.csv", weekly({"007": HISTORY, "=1+1": HISTORY}))
    onhand.write("stock.csv", "sku,on_hand\n007,15\n=1+1,15\n")
    onhand("run", "sales.csv", *options)
    onhand("orders", "--stock", "stock.csv", "--output", "orders.xlsx")
    proposed = onhand.by_sku("order_proposals", "order_quantity")

    said = onhand("decide", "orders.xlsx", "--output", "purchases.csv").text
    assert f"on 2 lines of 1 order, placed on {TODAY}" in said
    assert onhand.by_sku("decisions", "quantity") == proposed
    written = pl.read_csv("purchases.csv", infer_schema=False)["order_id", "sku", "due_date"]
    assert written.rows() == [("OH-000001", sku, str(week(2))) for sku in ("007", "=1+1")]
    assert "2 lines had been recorded already" in onhand("decide", "orders.xlsx").text

    onhand.write("more.csv", "sku,Wanted,order_id\n007,5,PO-2\n")
    with writer_lock(layout, 0):
        said = onhand("decide", "more.csv", "--column", "decisions.quantity=Wanted").text
    assert "another run is writing" in said and onhand.table("decisions").height == 2
    onhand("run", *options)
    recorded = onhand.table("decisions")
    assert recorded.height == 3

    onhand("unload", "sales.csv")
    assert onhand.table("decisions").equals(recorded)
    layout.working_file.unlink()
    shutil.rmtree(layout.versions)
    onhand.write("sales.csv", weekly({"007": [*HISTORY, 10], "=1+1": [*HISTORY, 16]}))
    onhand("run", "sales.csv", *options, "--force", "--keep-history", 1)
    assert onhand.table("decisions").equals(recorded)
    score = onhand.table("scorecard").filter(segment="all")
    assert score["period_start", "demand", "delivered_csl", "basis"].rows() == [
        (TODAY, 26, 0.5, "observed")
    ]
    assert json.loads(onhand("status", "--json").out)["problems"] == []

    layout.records_file.unlink()
    assert "Restore it from a backup" in onhand("decide", "orders.xlsx", status=1).text
