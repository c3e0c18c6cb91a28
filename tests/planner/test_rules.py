from datetime import date, timedelta

import polars as pl
import pytest

import onhand
from schemas.errors import UsageError
from schemas.settings import Settings, resolve_settings
from tasks.backtest.rules import rules_at_replay_start, with_settings
from tasks.present.setting_sources import setting_lines
from tests.planner.conftest import by_sku, case, said
from tests.workbench import workbench

WEEKS = [date(2025, 1, 6) + timedelta(weeks=week) for week in range(20)]
# RISER sells little in the first half of the history, and most in the second.
UNITS = {
    "BULK": [9, 11] * 10,
    "DEAR": [0, 0, 1, 0] * 5,
    "OWN": [1, 2] * 10,
    "RISER": [0, 1] + [0] * 8 + [90, 110] * 5,
}
SALES = pl.DataFrame(
    [(sku, *sale) for sku, units in UNITS.items() for sale in zip(WEEKS, units, strict=True)],
    ["sku", "date", "quantity"],
    orient="row",
)
ITEMS = """sku,unit_cost,target,Vendor,Shelf zone
BULK,0.1,,Acme,"Cold, dry"
DEAR,900,,Best,Top
OWN,1,80%,Best,top
RISER,2,,,
"""


def test_files_come_first_then_the_last_rule_then_flags(tmp_path):
    rules = [
        {"lead_time": "10 days"},
        {"where": {"value_class": "A"}, "target": "99%", "holding_cost": "25%"},
        {"where": {"shelf_zone": ["TOP", "Attic"]}, "target": 0.9, "safety_lead_time": 1},
        {"where": {"Shelf zone": "Cold, dry", "vendor": "acme,best"}, "max_level": 7},
        {"where": {"pattern": "smooth", "unit_cost": 1}, "target": 0.7},
        {"where": {"vendor": "Nobody"}, "review": 5},
        {"where": {"sku": "DEAR"}, "review": 3, "shelf_life": "2 weeks"},
    ]
    with workbench(tmp_path, rule=rules, target=0.85, demand_model="moments") as bench:
        run = bench.plan(SALES, items=ITEMS, suppliers="supplier,lead_time\nAcme,4\n")
        classes = by_sku(bench, "demand_profile", "value_class")
        assert classes == {"BULK": "C", "DEAR": "A", "OWN": "C", "RISER": "A"}
        assert by_sku(bench, "items", "target") == {
            "BULK": 0.85,
            "DEAR": 0.9,
            "OWN": 0.8,
            "RISER": 0.99,
        }
        assert by_sku(bench, "policy", "lead_time") == {"BULK": 4, "DEAR": 3, "OWN": 3, "RISER": 2}
        assert by_sku(bench, "policy", "order_up_to")["BULK"] == 7
        assert by_sku(bench, "policy", "holding_cost")["RISER"] == pytest.approx(0.5 * 7 / 365.25)
        assert by_sku(bench, "item_attributes", "value")["BULK"] == "Cold, dry"
        warned = said(bench, "warning")
        explained = [text for _, text in setting_lines(run.store, "BULK", "", run.settings, "week")]
    assert "Rule 3: No item has 'Attic' as its shelf_zone" in warned
    assert "Rule 5 (pattern=smooth and unit_cost=1) gives its target to no item" in warned
    assert "Rule 6 (vendor=Nobody) chooses no item. No item has 'Nobody' as its vendor" in warned
    assert "can't be met for 1 item: DEAR. The shelf life is shorter than the review" in warned
    assert warned.count("Rule ") == 3 and "--target" not in warned
    assert explained == [
        "From the default: review 1 week.",
        "From the suppliers file: lead_time 4 weeks.",
        "From a flag or the config file: target 85%.",
        "From rule 4 (Shelf zone=Cold, dry and vendor=acme,best): max_level 7.",
    ]


def test_a_replay_chooses_by_the_classes_at_its_start(tmp_path):
    rules = [{"where": {"volume_class": "AA"}, "target": 0.99, "lead_time": 3, "lead_time_sd": 1}]
    with workbench(tmp_path, rule=rules, demand_model="moments") as bench:
        run = bench.plan(SALES)
        live = bench.table("items")
        with rules_at_replay_start(run, 10):
            replayed = bench.table("items")
        assert bench.table("items").equals(live)
    for items, largest in ((live, "RISER"), (replayed, "BULK")):
        ruled = items.filter(pl.col("lead_time_law").is_not_null())
        assert ruled["sku", "target", "lead_time"].rows() == [(largest, 0.99, 3)]
        assert set(items.filter(pl.col("sku") != largest)["target", "lead_time"].rows()) == {
            (0.95, 1)
        }


def test_a_replays_lead_time_reaches_items_that_add_a_margin_to_it(tmp_path):
    items = "sku,lead_time,safety_lead_time,lead_time_sd\nBULK,,1,\nDEAR,,,1\nOWN,2,1,\nRISER,,,\n"
    with workbench(tmp_path, demand_model="moments") as bench:
        bench.plan(SALES, items=items)
        run = bench._run("backtest", lead_time=4)
        with rules_at_replay_start(run, 10):
            replayed = with_settings(bench.table("items"), run.settings, "week")
        assert by_sku(bench, "items", "lead_time") == {"BULK": 2, "DEAR": 1, "OWN": 3, "RISER": 1}
    assert replayed["lead_time"].to_list() == [5, 4, 3, 4]


def test_flags_that_the_item_file_overrides_are_warnings(tmp_path):
    with workbench(tmp_path, target="98%", lead_time=2, review=2) as bench:
        bench.plan(**case("flags_ignored"))
        warned = said(bench, "warning")
    assert "--target 98% applies to no item" in warned
    assert "--lead-time 2 applies to no item" in warned
    assert "--review" not in warned


@pytest.mark.filterwarnings("ignore:.*(missing from the item file|changed suddenly)")
def test_plan_frame_takes_rules_and_lists_the_columns_that_it_knows():
    items = pl.DataFrame({"sku": ["BULK"], "Brand": ["Ours"]})
    asked = {"items": items, "demand_model": "moments"}
    plan = onhand.plan_frame(SALES, rule=[{"where": {"brand": ""}, "min_level": 500}], **asked)
    assert plan.filter(order_up_to=500)["sku"].to_list() == ["DEAR", "OWN", "RISER"]
    with pytest.raises(ValueError, match=r"Rule 1: There is no column 'brnd'.*value_class, Brand"):
        onhand.plan_frame(SALES, rule=[{"where": {"brnd": "Ours"}, "target": 0.9}], **asked)


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("[rule]\ntarget = 0.9", "in double brackets"),
        ("[[rule]]\ntarget = 1", "rule 1: target can't be 1"),
        ("[[rule]]\ntarget = 0.9\n[[rule]]\ntargt = 0.9", "rule 2: .* Did you mean target"),
        ('[[rule]]\ntarget = 0.9\nperiod = "week"', "go above the first"),
        ('[[rule]]\nwhere = "A"\ntarget = 0.9', "write where as a table"),
        ('[[rule]]\nwhere = { sku = "A" }', "it sets nothing"),
        ("[[rule]]\nmin_level = 2.5", "a whole number"),
        ("[[rule]]\nmin_level = 5\nmax_level = 4", "min_level is above max_level"),
        ("[[rule]]\nreview = 0", "above 0"),
    ],
)
def test_a_bad_rule_is_refused_with_its_place(tmp_path, text, error):
    config = tmp_path / "onhand.toml"
    config.write_text(text)
    with pytest.raises(UsageError, match=f"onhand.toml: .*{error}"):
        resolve_settings({}, config)


def test_rules_are_stored_with_a_run_as_they_were_given():
    settings = Settings(rule=[{"where": {"launch_date": date(2025, 1, 1)}, "lead-time": "3 days"}])
    assert Settings(**settings.model_dump(mode="json")).rule == settings.rule
