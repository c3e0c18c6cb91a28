"""What rows mean, through `run` and `orders`."""

import polars as pl

from tests.meaning.files import CASES


def test_a_load_keeps_its_meaning_until_it_is_read_again(onhand, monkeypatch):
    from tasks.ingest import meaning

    def total():
        return onhand.table("demand")["quantity"].sum()

    lines = (CASES / "cancelled_lines.csv").read_text()
    path = onhand.write("orders.csv", lines + "Q2,,Draft,,1\nS12,2024-03-18,Shipped,A,lots\n")
    with monkeypatch.context() as earlier:
        earlier.setattr(meaning, "VERSION", None)
        earlier.setattr("tasks.ingest.meaning.row_types.candidate_labels", lambda *_, **__: [])
        onhand("run", path, "--max-rejected", "20%")
    onhand("run")
    assert total() == 69
    text = onhand("run", path, "--max-rejected", "20%").text
    assert total() == 24
    assert "2 rows (30 units) left out as cancelled, by 'Status'" in text
    (rejected,) = onhand.table("rejected_rows").to_dicts()
    assert rejected["line"] == 18
    assert "lots" in rejected["row_as_read"]
    onhand(
        "run", onhand.write("later.csv", "Order Date,Status,SKU,Quantity\n2024-01-08,Void,A,2\n")
    )
    assert total() == 22
    boxes = pl.read_csv(CASES / "mixed_units.csv").select("Posting Date", "Item Code", "Qty", "UOM")
    refusal = onhand("run", onhand.write("boxes.csv", boxes), status=1).text
    assert "6 rows: its unit is not its item's" in refusal


def test_stock_files_give_the_right_orders(onhand):
    items = CASES / "base_items.csv"
    onhand("run", CASES / "base.csv", "--items", items, "--demand-model", "smoothing")
    assert onhand.by_sku("items", "pack_size")["B"] == 5
    for case, positions, flags in [
        ("stock_reserved.csv", [5, 100, 40], []),
        ("stock_erpnext.csv", [5, 100, 40], []),
        ("stock_two_transit_columns.csv", [40, 30, 23], []),
        ("stock_bins.csv", [12, 40, 3], []),
        ("stock_loc.csv", [10, 10, 10], []),
        ("stock_loc.csv", [10, 10, 10], ["--location-column", "none"]),
    ]:
        onhand("orders", "--stock", CASES / case, *flags)
        found, needed = (onhand.by_sku("order_proposals", c) for c in ("position", "needed"))
        assert [found[sku] for sku in "ABC"] == positions, case
        assert [needed[sku] for sku in "ABC"] == [max(22 - p, 0) for p in positions], case

    onhand("orders", "--stock", CASES / "stock_overdue.csv", "--as-of", "2024-05-20")
    assert onhand.table("overdue_orders")["sku"].to_list() == ["A"]
    assert onhand.by_sku("order_proposals", "needed")["A"] == 22
    assert onhand.by_sku("stock_health", "state")["A"] == "out"
    assert onhand.by_sku("order_proposals", "risk")["A"] > 0.99
