import json
import subprocess
import sys
import tomllib

import polars as pl
import pytest

from flows.cli import main
from schemas.errors import OnhandError, UsageError
from schemas.scenario import Factor, Scenario, parse_factor
from schemas.settings import Settings
from tasks.planning.what_if import what_if
from tasks.present.what_if_text import as_text, rule_as_toml
from tests.support import REPOSITORY, random_catalogue
from tests.workbench import workbench
from warehouse.publishing import keep_version, switch_to, write_tables
from warehouse.runs import update_run

SALES = random_catalogue(items=24, weeks=40)
ITEMS = (
    SALES.select(pl.col("sku").unique().sort())
    .with_row_index()
    .select(
        "sku",
        unit_cost=1.0 + pl.col("index") ** 2,
        lead_time_days=3 + 3 * (pl.col("index") % 4),
        lead_time_sd_days=pl.when(pl.col("index") == 2).then(5),
        target=pl.when(pl.col("index") < 4).then(0.8),
        Brand=pl.when(pl.col("index") % 2 == 0).then(pl.lit("Ours")).otherwise(pl.lit("Theirs")),
    )
)
OURS, IS_OURS = {"brand": ["ours"]}, pl.col("Brand") == "Ours"
SALE = "name,start,end,uplift\nSale,2024-10-21,2024-10-27,3\n"


def publish(bench, items=ITEMS, **files):
    store, run = bench.store, bench.plan(SALES, items=items, **files)
    keep_version(store.layout, write_tables(store, run.id, None), run.id)
    switch_to(store.layout, run.id)
    return store.layout.published


def assert_as_planned(answer, bench, chosen=IS_OURS):
    plan = bench.table("policy").join(ITEMS.filter(chosen)["sku", "unit_cost"], "sku")
    assert answer.items.sort("sku")["level_then"].to_list() == plan["order_up_to"].to_list()
    value = (plan["expected_on_hand"] * plan["unit_cost"]).sum()
    assert answer.then.stock_value == pytest.approx(value, rel=1e-9)
    assert answer.then.csl == pytest.approx(plan["csl"].mean(), rel=1e-9)
    assert answer.then.units != answer.now.units


def for_ours(column, value):
    return ITEMS.with_columns(pl.when(IS_OURS).then(value).otherwise(column).alias(column))


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    """It holds the writer lock throughout, as a refresh would."""
    with workbench(tmp_path_factory.mktemp("what-if")) as bench:
        bench.published = publish(bench, events=SALE)
        yield bench


def test_a_longer_lead_time_and_a_target_are_planned_as_a_run_would(bench):
    answer = what_if(bench.published, Scenario(OURS, target=0.98, lead_time=Factor(2)))
    items = for_ours("lead_time_days", 2 * pl.col("lead_time_days"))
    bench.plan(SALES, items=items.with_columns(for_ours("target", 0.98)["target"]))
    assert_as_planned(answer, bench)
    assert (answer.now.items, answer.catalogue_items, answer.beyond_rule) == (12, 24, 12)


def test_more_demand_is_planned_as_an_event_would_be(tmp_path):
    with workbench(tmp_path, demand_model="moments") as bench:
        answer = what_if(publish(bench), Scenario(demand=Factor(1.3)))
        bench.plan(SALES, events="name,start,end,uplift\nGrowth,2024-10-07,2025-12-31,1.3\n")
        assert_as_planned(answer, bench, True)


def test_the_rule_that_is_shown_gives_the_same_plan_under_a_goal(tmp_path):
    with workbench(tmp_path, demand_model="empirical", catalogue_fill_rate=0.9) as bench:
        answer = what_if(publish(bench), Scenario(OURS, review="3 weeks"))
        bench.settings |= tomllib.loads(rule_as_toml(answer.scenario.rule))
        bench.plan(SALES)
        assert_as_planned(answer, bench)
        assert Settings(**bench.settings).rule == (answer.scenario.rule,)


def test_a_cut_meets_its_value_at_better_service_than_a_lower_target(bench):
    cut = what_if(bench.published, Scenario(OURS, stock_value=Factor(0.85)))
    assert 0.84 < cut.then.stock_value / cut.now.stock_value <= 0.85
    lower = what_if(bench.published, Scenario(OURS, target=0.8))
    same = what_if(bench.published, Scenario(OURS, stock_value=lower.then.stock_value))
    assert same.then.fill_rate > lower.then.fill_rate
    assert "stock value -15%" in as_text(cut)
    with pytest.raises(UsageError, match="over --stock-value"):
        what_if(bench.published, Scenario(target=0.99, stock_value=Factor(0.5)))


def test_the_command_prints_json_and_imports_no_prefect(bench):
    script = "import sys; from flows.cli import main; main(); assert 'prefect' not in sys.modules"
    asked = ["what-if", "--demand", "-10%", "--json", "--warehouse", bench.published.parent]
    done = subprocess.run(
        [sys.executable, "-c", script, *asked], cwd=REPOSITORY, capture_output=True, check=True
    )
    now, then = json.loads(done.stdout).values()
    assert 0 < then["units"] < now["units"] and 0 < then["stock_value"] < now["stock_value"]
    assert 0.9 < then["csl"] < 1 and 0.9 < then["fill_rate"] < 1


@pytest.mark.parametrize(
    ("where", "said"),
    [
        ("colour=red", "There is no column 'colour'"),
        ("brand=Mine", "No item has 'Mine' as its brand. The values are 'Ours', 'Theirs'"),
    ],
)
def test_a_choice_of_no_item_is_wrong_usage(bench, capsys, where, said):
    assert main(["what-if", "--where", where, "--warehouse", str(bench.published.parent)]) == 2
    assert said in capsys.readouterr().err


def test_a_plan_of_another_release_is_refused(tmp_path):
    with workbench(tmp_path, demand_model="moments") as bench:
        run = bench.plan(SALES)
        update_run(bench.store, run.id, version="0.0.1")
        with pytest.raises(OnhandError, match="another release"):
            what_if(write_tables(bench.store, run.id, None), Scenario())


def test_a_change_needs_its_sign():
    assert [parse_factor(text).times for text in ("+10%", "-15 %", "x2", "1,5x")] == [
        1.1,
        0.85,
        2,
        1.5,
    ]
    for text in ("10%", "1.1", "-101%", "x"):
        with pytest.raises(ValueError, match="give a change"):
            parse_factor(text)
