"""`onhand.plan_frame`: the pipeline on data frames, with no server and no files."""

import logging
import subprocess
import sys
from datetime import timedelta

import pandas as pd
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from onhand import plan_frame
from tasks.present.keyword_arguments import flags_as_arguments
from tests.operations.projects import write_project
from tests.support import MONDAY, random_catalogue, weekly

SALES = weekly({"A": [3, 5, 4, 2] * 8, "B": [0, 0, 7, 1] * 8})


def quick_plan(demand, **arguments):
    return plan_frame(demand, demand_model="moments", **arguments)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_it_gives_the_policy_that_run_publishes(onhand):
    stores = [random_catalogue(12, 60, n).with_columns(location=pl.lit(f"S{n}")) for n in (1, 2)]
    promoted = pl.col("date").dt.week() % 7 == 0
    demand = pl.concat(stores).with_columns(pl.col("quantity") * (1 + promoted), promotion=promoted)
    items = pl.DataFrame(
        {
            "sku": ["P0000", "P0001", "NEW"],
            "lead_time_days": [14, None, 7],
            "target": [None, 0.8, None],
            "like": [None, None, "P0002"],
        }
    )
    next_week = MONDAY + timedelta(weeks=60)
    events = pl.DataFrame(
        {"sku": ["P0003"], "start": next_week, "end": next_week + timedelta(6), "uplift": "+200%"}
    )
    onhand(
        *("run", onhand.write("demand.csv", demand), "--items", onhand.write("items.csv", items)),
        *("--events", onhand.write("events.csv", events), "--review", 2, "--target", 90),
    )
    published = onhand.table("policy")
    assert published.height == 26

    settings = {"review": 2, "target": 0.9}
    policy = plan_frame(demand, items, events=events, **settings)
    assert_frame_equal(policy, published, check_exact=True)
    from_pandas = plan_frame(demand.to_pandas(), items.to_pandas(), events=events, **settings)
    pd.testing.assert_frame_equal(from_pandas, published.to_pandas(), check_exact=True)


def test_pandas_frames_are_read_in_their_usual_forms():
    long = SALES.to_pandas()
    wide = long.pivot(index="sku", columns="date", values="quantity")
    expected = quick_plan(long)
    for frame in (
        long.set_index(["sku", "date"]),
        long.set_index("sku", drop=False),
        long.sample(frac=1, random_state=0),
        long.assign(sku=long["sku"].astype("category"), date=long["date"].dt.to_period("W")),
        long.assign(quantity=["3", *long["quantity"][1:]]),
        wide.rename_axis(index=None),
    ):
        before = frame.copy()
        pd.testing.assert_frame_equal(quick_plan(frame), expected)
        pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize(
    ("demand", "arguments", "error", "words"),
    [
        ("sales.csv", {}, TypeError, "demand must be a pandas or Polars DataFrame, not str"),
        (SALES.lazy(), {}, TypeError, "Call its collect() first"),
        (SALES, {"items": {"sku": "A"}}, TypeError, "items must be a pandas or Polars"),
        (SALES, {"leadtime": 2}, TypeError, "Did you mean lead_time?"),
        (SALES, {"publish_to": "none"}, TypeError, "does not take publish_to"),
        (SALES.clear(), {}, ValueError, "The demand frame has no rows"),
        (SALES.drop("quantity"), {}, ValueError, "set shape='row-per-unit'"),
        (SALES.to_pandas()[["sku", "sku"]], {}, ValueError, "more than one column"),
        (SALES.to_pandas().set_index(["sku", "date"]).unstack(), {}, ValueError, "2 levels"),
        (SALES, {"period": "year"}, ValueError, "period can't be 'year'"),
        (SALES, {"objective": "cost"}, ValueError, "Give holding_cost, or"),
    ],
)
def test_a_wrong_argument_gets_a_clear_error(demand, arguments, error, words):
    with pytest.raises(error) as raised:
        quick_plan(demand, **arguments)
    assert words in str(raised.value)
    assert "--" not in str(raised.value)


def test_warnings_notes_and_rows_set_aside_reach_the_caller(caplog):
    demand = SALES.cast({"quantity": pl.String})
    demand[4, "quantity"] = "lots"
    items = pl.DataFrame({"sku": ["A"], "lead_time": [2]})
    with pytest.warns(UserWarning) as caught, caplog.at_level(logging.INFO, "onhand"):
        quick_plan(demand, items=items)
    said = " ".join(str(warning.message) for warning in caught if warning.filename == __file__)
    assert "1 item missing from the item file" in said
    assert "In the demand frame: 1 row set aside" in said
    assert "line 5 of the demand frame" in said and "lots" in said
    assert "Demand is summed by week." in caplog.messages


@pytest.mark.parametrize(
    ("message", "reworded"),
    [
        ("or raise --max-rejected to set them aside", "or raise max_rejected to set them aside"),
        ("Set --decimal point or --decimal comma.", "Set decimal='point' or decimal='comma'."),
        ("write --lead-time '30 days'.", "write lead_time='30 days'."),
        ('as in --column lead_time="Days out".', "as in column='lead_time=Days out'."),
        ("add --quantity-column sold.", "add quantity_column='sold'."),
        ("with --review 1, or", "with review=1, or"),
        ("item A--target and --other", "item A--target and --other"),
    ],
)
def test_flags_are_reworded_as_arguments(message, reworded):
    assert flags_as_arguments(message) == reworded


def run_script(folder, code):
    return subprocess.run(
        [sys.executable, "-B", "-c", code], cwd=folder, capture_output=True, text=True, timeout=600
    )


def test_it_needs_no_prefect_and_no_files_beside_a_projects_own_packages(tmp_path):
    write_project(tmp_path, packages=True)
    files = set(tmp_path.rglob("*"))
    done = run_script(
        tmp_path,
        "import sys, onhand\n"
        "assert not {'tasks', 'polars', 'duckdb'} & sys.modules.keys()\n"
        "import polars as pl\n"
        "sales = pl.DataFrame({'sku': 'A', 'date': ['2024-01', '2024-03'], 'quantity': 5})\n"
        "items = pl.DataFrame({'sku': ['B'], 'lead_time': 1})\n"
        "print(onhand.plan_frame(sales, items, demand_model='moments')['sku'].to_list())\n"
        "assert 'prefect' not in sys.modules\n"
        "import flows.cli, tasks.extract\n"
        "print(flows.cli.OWNER, tasks.extract.OWNER)",
    )
    assert done.stdout == "['A', 'B']\nuser user\n", done.stderr
    # Only a fresh process shows that the first import of Great Expectations hides no warning.
    assert "UserWarning: 1 item missing from the item file" in done.stderr
    assert set(tmp_path.rglob("*")) == files


def test_a_package_of_the_same_name_that_is_already_imported_is_a_clear_error(tmp_path):
    write_project(tmp_path, packages=True)
    done = run_script(tmp_path, "import tasks, onhand; onhand.plan_frame(None)")
    assert "ImportError: onhand needs its own package named tasks" in done.stderr
