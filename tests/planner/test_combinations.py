import pytest

from schemas.errors import UsageError
from schemas.settings import Settings
from tasks.present.combinations_page import combinations_page
from tasks.runtime.combinations import GOAL, combination_warnings, refuse_combinations
from tests.support import REPOSITORY
from tests.workbench import workbench

SALES = "sku,date,quantity\n" + "".join(f"A,2025-01-{day:02},{day % 4}\n" for day in range(1, 29))


@pytest.mark.parametrize(
    ("alone", "partner"),
    [
        ({"min_csl": 0.8}, {"stock_budget": 100}),
        ({"min_fill_rate": 0.8}, {"catalogue_csl": 0.9}),
        ({"weighting": "value"}, {"catalogue_fill_rate": 0.9}),
        ({"service_floor": 0.9}, {"objective": "cost"}),
        ({"fuzzy_tolerance": 0.2}, {"policy": "sq"}),
    ],
)
def test_a_flag_that_does_nothing_alone_says_so(alone, partner):
    (warning,) = combination_warnings(Settings(**alone))
    assert warning.startswith(f"--{next(iter(alone)).replace('_', '-')} does nothing without")
    assert combination_warnings(Settings(**alone, **partner)) == []


def test_a_refusal_names_both_features():
    with pytest.raises(UsageError, match=r"whole catalogue can't be used with --policy sq\."):
        refuse_combinations(Settings(policy="sq"), None, GOAL)
    with pytest.raises(UsageError, match="--objective cost can't be used with --policy sq"):
        refuse_combinations(Settings(policy="sq", objective="cost"))


def test_a_plan_warns_of_settings_and_of_features_in_the_data(tmp_path):
    with workbench(tmp_path, policy="sq", min_csl=0.8, demand_model="moments") as bench:
        bench.plan(SALES, items="sku,pack_size,lead_time,lead_time_sd\nA,10000,3,1\n")
        said = " ".join(bench.table("validation_results").filter(outcome="warning")["message"])
        (quantity,) = bench.table("policy")["order_quantity"]
    assert "--min-csl does nothing" in said
    assert "A lead time that varies (1 item: A) is used with --policy sq" in said
    assert f"would add about {(10_000 - quantity) / 2:,.0f} units" in said


def test_the_page_is_current():
    written = (REPOSITORY / "docs/reference/combinations.md").read_text(encoding="utf-8")
    assert written == combinations_page(), "run: make dictionary"
