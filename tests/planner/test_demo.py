import polars as pl

from tasks.demo.shop import write_demo_files
from tasks.present.equal_service import against_rivals


def test_the_demos_files_repeat_and_show_a_season_and_a_promotion(tmp_path):
    demand, _ = write_demo_files(tmp_path / "first")
    write_demo_files(tmp_path / "second")
    for file in (tmp_path / "first").iterdir():
        assert file.read_bytes() == (tmp_path / "second" / file.name).read_bytes()
    sales = pl.read_csv(demand, try_parse_dates=True)
    items, events = (
        pl.read_csv(demand.with_name(f"synthetic_{name}.csv"), try_parse_dates=True)
        for name in ("items", "events")
    )
    watering = sales.join(items.filter(category="Watering"), on=["sku", "location"])
    by_month = dict(watering.group_by(pl.col("date").dt.month()).agg(pl.sum("quantity")).rows())
    assert by_month[7] > 3 * by_month[1]
    assert events["start"].min() < sales["date"].max() < events["start"].max()


def test_a_comparison_that_onhand_loses_says_so():
    rows = [("erp", 0.95, True, 0.9, 100.0), ("auto", 0.8, False, 0.8, 100.0)]
    rows += [("auto", 0.95, True, 1.0, 140.0)]
    columns = ["model", "target", "is_run_target", "delivered_csl", "mean_on_hand"]
    summary = pl.DataFrame(rows, columns, orient="row").with_columns(
        measure=pl.lit("csl"), segment=pl.lit("all"), mean_stock_value="mean_on_hand"
    )
    words = "about 20% more in units and 20% more in value (interpolated)"
    assert against_rivals(summary, "auto") == {"erp": (0.9, words)}
