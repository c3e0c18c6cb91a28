import json

import duckdb
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import onhand as library
from schemas.tables import PUBLISHED_TABLES
from tests.planner.conftest import by_sku
from tests.support import assert_same_results, random_catalogue, weekly
from tests.workbench import publish_plan

LUMPY = [0, 0, 9, 0, 1, 0, 0, 2, 0, 14, 0, 0]


@pytest.mark.parametrize(
    ("measure", "shortage", "model", "method"),
    [
        ("csl", "lost-sales", "moments", "csl_lost_sales"),
        ("csl", "backorder", "empirical", "csl_pi"),
        ("fill-rate", "lost-sales", "empirical", "fill_rate_lost_sales"),
        ("fill-rate", "backorder", "moments", "fill_rate_teunter"),
    ],
)
def test_each_level_is_the_smallest_that_meets_the_target(bench, measure, shortage, model, method):
    demand = random_catalogue(items=12)
    bench.settings.update(
        review=2, target=90, measure=measure, shortage=shortage, demand_model=model
    )
    bench.plan(demand)
    policies = bench.table("policy").filter(status="ok")
    assert policies.height >= 10
    for row in policies.iter_rows(named=True):
        law = library.fit(demand.filter(sku=row["sku"])["quantity"], model)
        below, at = (
            getattr(library.evaluate(law, order_up_to=level, review=2, lead_time=1), method)
            for level in (row["order_up_to"] - 1, row["order_up_to"])
        )
        assert below < 0.9 <= at + 1e-12
        assert row[measure.replace("-", "_")] == pytest.approx(at, abs=1e-9)
        assert row["safety_stock"] == pytest.approx(row["order_up_to"] - 3 * law.mean)
        assert row["calculation"] == "exact"


def test_items_are_classed_by_pattern_and_volume(bench):
    histories = {
        "smooth": [40, 42, 41, 39, 40, 38],
        "erratic": [1, 90, 2, 1, 80, 1],
        "lumpy": [0, 1, 0, 0, 60, 0],
        "intermittent": [0, 9, 0, 0, 10, 0],
        "none": [0] * 6,
    }
    bench.settings["demand_model"] = "moments"
    bench.plan(weekly(histories))
    patterns = by_sku(bench, "demand_profile", "pattern")
    assert patterns == {name: name.replace("none", "no_demand") for name in histories}
    # Of 495 units, 0, 48%, 84% and 96% are covered before each item.
    classes = by_sku(bench, "demand_profile", "volume_class")
    assert [classes[name] for name in histories] == ["AA", "A", "B", "C", "C"]
    lumpy = bench.table("demand_profile").filter(sku="lumpy").row(0, named=True)
    assert (lumpy["periods"], lumpy["demand_periods"], lumpy["total_units"]) == (6, 2, 61)
    assert (lumpy["adi"], lumpy["cv2"]) == pytest.approx((3, 1740.5 / 30.5**2))
    assert lumpy["distribution"] == "negative_binomial"


def test_awkward_items_get_a_row_and_a_status(bench):
    histories = {
        "no_demand": [0, 0, 0, 0],
        "no_history": [None] * 4,
        "single_sale": [0, 5, 0, 0],
        "single_period": [None, None, 3, None],
        "constant_demand": [4, 4, 4, 4],
        "ok": [900_000_000, 0, 3, 1_000_000_000],
    }
    bench.settings["demand_model"] = "moments"
    bench.plan(weekly(histories))
    assert by_sku(bench, "policy", "status") == {name: name for name in histories}
    levels = by_sku(bench, "policy", "order_up_to")
    assert (levels["no_demand"], levels["no_history"], levels["constant_demand"]) == (0, 0, 8)
    assert by_sku(bench, "policy", "calculation")["ok"] == "approximate"
    assert by_sku(bench, "policy", "csl")["no_demand"] is None


def test_the_item_file_beats_a_flag_which_beats_the_config(onhand):
    onhand.write("onhand.toml", 'review = 4\nlead-time = 3\ntarget = "80%"\n')
    onhand.write("demand.csv", weekly({"own": LUMPY, "plain": LUMPY}))
    onhand.write("items.csv", "sku,lead_time,target\nown,0,99\nplain,,\nunsold,1,\n")
    onhand("run", "demand.csv", "--items", "items.csv", "--lead-time", 2)
    policy = onhand.table("policy")
    assert policy.select("sku", "review", "lead_time", "target").rows() == [
        ("own", 4, 0, 0.99),
        ("plain", 4, 2, 0.8),
        ("unsold", 4, 1, 0.8),
    ]
    assert policy["status"].to_list() == ["ok", "ok", "no_demand"]


def test_an_item_row_with_no_location_covers_every_location(bench):
    places = [weekly({"A": LUMPY}).with_columns(location=pl.lit(name)) for name in ("N", "S")]
    bench.plan(pl.concat(places), items="sku,location,review,lead_time\nA,,3,2\nA,S,,0\n")
    rows = bench.table("policy").select("location", "review", "lead_time").rows()
    assert rows == [("N", 3, 2), ("S", 3, 0)]


def test_results_do_not_depend_on_batches_or_threads(onhand):
    file = onhand.write("demand.csv", random_catalogue())
    publish_plan(onhand.folder / "alone", [str(file)], threads=1)
    onhand("run", file, "--threads", 3, "--batch-size", 7)
    assert_same_results("onhand-data", "alone")


def test_parquet_and_duckdb_hold_the_same_described_tables(onhand):
    folder = "it's [odd] x=1"
    result = onhand("run", onhand.write("d.csv", random_catalogue()), "--warehouse", folder)
    published = onhand.folder / folder / "published"
    for table in PUBLISHED_TABLES:
        with (published / f"{table.name}.parquet").open("rb") as file:
            parquet = pl.read_parquet(file)
        assert_frame_equal(parquet, onhand.table(table.name, folder), check_row_order=False)
    with duckdb.connect(str(published / "onhand.duckdb"), read_only=True) as connection:
        comments = connection.sql(
            "SELECT comment FROM duckdb_columns() WHERE NOT internal "
            "UNION ALL SELECT comment FROM duckdb_tables()"
        ).fetchall()
    assert len(comments) > 80
    assert all(comment for (comment,) in comments)
    run = onhand.table("runs", folder).row(0, named=True)
    assert (run["status"], run["items"], run["rows_read"]) == ("published", 40, 1200)
    assert json.loads(run["timings"])["Planning"] > 0
    for label in ("Items", "Patterns", "Stock", "Service", "Set aside", "Results"):
        assert f"\n{label}" in "\n" + result.out


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["--target", "100%"], "--target can't be '100%': a target must be above 0"),
        (["--target", "0"], "--target can't be '0'"),
        (["--review", "0"], "--review can't be '0'"),
        (["--lead-time", "soon"], "such as '10 days'"),
        (["--config", "typo.toml"], "typo.toml: reveiw is not a setting. Did you mean review?"),
        (["--config", "broken.toml"], "line 1"),
        (["--config", "absent.toml"], "absent.toml: No such file"),
        ([], "There is no demand"),
    ],
)
def test_wrong_usage_is_explained(onhand, arguments, said):
    onhand.write("typo.toml", "reveiw = 2")
    onhand.write("broken.toml", "period = week\n")
    assert said in onhand("run", *arguments, status=2).text
