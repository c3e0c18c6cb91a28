"""What rows mean, once they are stored and planned."""

import polars as pl
import pytest

from schemas.errors import RefusedDataError
from tasks.ingest import meaning
from tests.meaning.files import CASES
from tests.workbench import workbench


def test_a_load_keeps_its_meaning_until_it_is_read_again(summed, monkeypatch):
    lines = (CASES / "cancelled_lines.csv").read_text()
    path = summed.write("orders.csv", lines + "Q2,,Draft,,1\nS12,2024-03-18,Shipped,A,lots\n")
    with monkeypatch.context() as earlier:
        earlier.setattr(meaning, "VERSION", None)
        earlier.setattr("tasks.ingest.meaning.row_types.candidate_labels", lambda *_, **__: [])
        summed(path, max_rejected="20%")
    assert sum(summed().totals().values()) == 69
    assert sum(summed(path, max_rejected="20%").totals().values()) == 24
    assert "2 rows (30 units) left out as cancelled, by 'Status'" in summed.said("note")
    (rejected,) = summed.sql("FROM rejected_rows").to_dicts()
    assert rejected["line"] == 18
    assert "lots" in rejected["row_as_read"]
    later = summed.write("later.csv", "Order Date,Status,SKU,Quantity\n2024-01-08,Void,A,2\n")
    assert sum(summed(later).totals().values()) == 22
    boxes = pl.read_csv(CASES / "mixed_units.csv").select("Posting Date", "Item Code", "Qty", "UOM")
    with pytest.raises(RefusedDataError, match="6 rows: its unit is not its item's"):
        summed(summed.write("boxes.csv", boxes))


def test_stock_files_give_the_right_orders(tmp_path):
    def case(name):
        return (CASES / name).read_text("utf-8")

    with workbench(tmp_path, demand_model="smoothing") as bench:

        def by_sku(table, column):
            return dict(bench.table(table)["sku", column].rows())

        bench.plan(case("base.csv"), items=case("base_items.csv"))
        assert by_sku("items", "pack_size")["B"] == 5
        for name, positions, settings in [
            ("stock_reserved.csv", [5, 100, 40], {}),
            ("stock_erpnext.csv", [5, 100, 40], {}),
            ("stock_two_transit_columns.csv", [40, 30, 23], {}),
            ("stock_bins.csv", [12, 40, 3], {}),
            ("stock_loc.csv", [10, 10, 10], {}),
            ("stock_loc.csv", [10, 10, 10], {"location_column": "none"}),
        ]:
            bench.orders(case(name), **settings)
            found, needed = (by_sku("order_proposals", c) for c in ("position", "needed"))
            assert [found[sku] for sku in "ABC"] == positions, name
            assert [needed[sku] for sku in "ABC"] == [max(22 - p, 0) for p in positions], name

        bench.orders(case("stock_overdue.csv"), as_of="2024-05-20")
        assert bench.table("overdue_orders")["sku"].to_list() == ["A"]
        assert by_sku("order_proposals", "needed")["A"] == 22
        assert by_sku("stock_health", "state")["A"] == "out"
        assert by_sku("order_proposals", "risk")["A"] > 0.99
