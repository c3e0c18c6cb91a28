"""Which plan a period is scored on, the replay, and when `status` warns."""

from datetime import date

import polars as pl
import pytest

from tasks.present.scorecard_text import describe_scores, score_warnings, totals_of
from tasks.records.promises import plans_in_force
from tests.records.shop import HISTORY, by_sku, open_shop, week
from tests.support import weekly
from tests.workbench import workbench
from warehouse.records import Snapshot


def test_a_plan_is_never_scored_on_demand_that_was_known():
    def scored_on(*last_dates):
        facts = [{"last_date": f"2024-01-{day:02d}", "period": "week"} for day in last_dates]
        plans = [Snapshot(n, n, date.min, one) for n, one in enumerate(facts, 1)]
        mondays = [date(2024, 1, day) for day in (8, 15, 22)]
        return [plan and plan.run_id for plan in plans_in_force(plans, mondays, "week")]

    assert scored_on(7, 14, 14) == [1, 3, 3]
    assert scored_on(9, 16) == [None, 1, 2]  # Each saw the first days of a week.
    assert scored_on(7, 21, 14) == [1, 1, 3]  # The last was made after the history was cut back.


def test_with_no_stock_files_the_published_levels_are_replayed(tmp_path):
    later = [10, 10, 30, 0, 10, 12]
    with open_shop(tmp_path, "A", lead_time=1) as shop:
        level, plan = by_sku(shop, "policy", "order_up_to")["A"], shop.table("policy")
        # This plan is never committed, as if its process were killed.
        shop.store.connection.commit()
        shop.store.connection.begin()
        shop.plan(weekly({"A": [100] * len(HISTORY)}))
        shop.store.connection.rollback()
        shop.store.connection.begin()
        shop.plan(weekly({"A": HISTORY + later}))
        scores = shop.table("scorecard").filter(segment="all")
    on_hand, arriving, served = level, 0, []
    for demand in later:
        on_hand, arriving = on_hand + arriving, level - on_hand - arriving
        served.append(float(demand <= on_hand) if demand else None)
        on_hand = max(on_hand - demand, 0)
    assert scores["delivered_csl"].to_list() == served and 0 in served
    assert scores["period_start"].to_list() == [week(n) for n in range(6)]
    assert set(scores["basis"]) == {"replayed", None}
    assert set(scores["forecast"]) == set(scores["rival_forecast"]) == {10}
    assert scores["promised_csl"][0] == pytest.approx(plan["csl"].item())
    assert scores["rmse"].to_list() == [abs(demand - 10) for demand in later]


@pytest.mark.parametrize(
    ("cycles", "served", "warning"),
    [
        (100, [93, 94, 92, 96], None),
        (100, [88, 90, 96, 89], "stays below the promise"),
        (100, [96, 50, 96, 96], None),
        (100_000, [94_500] * 4, None),
        (100, [100] * 4, "holds only what was sold"),
    ],
)
def test_status_warns_only_of_a_lasting_gap_beyond_chance(cycles, served, warning):
    rows = pl.DataFrame({"served_cycles": served, "period_start": map(week, range(4))})
    rows = rows.with_columns(
        **dict.fromkeys(("cycles", "observed_cycles", "items", "demand", "forecast"), cycles),
        **dict.fromkeys(("sold_out_cycles", "rmse", "rival_rmse"), 5),
        segment=pl.lit("all"),
        period=pl.lit("week"),
        promised_csl=0.95,
        delivered_csl=pl.col("served_cycles") / cycles,
    )
    totals = totals_of(rows)
    assert [warning in text for text in score_warnings(totals)] == [True] * bool(warning)
    assert f"the CSL was {sum(served) / cycles / 4:.1%}" in describe_scores(totals)


@pytest.mark.parametrize(
    ("period", "first", "policy"),
    [("1mo", date(2023, 1, 1), "min-max"), ("1d", date(2024, 1, 1), "sq")],
)
def test_steady_demand_is_served_in_any_period_and_under_any_policy(
    tmp_path, period, first, policy
):
    days = pl.date_range(first, date(2026, 1, 1), period, eager=True)
    history = pl.DataFrame({"sku": "A", "date": days[:24], "quantity": [9, 11] * 12})
    with workbench(tmp_path, demand_model="moments", policy=policy, review=1, lead_time=1) as shop:
        items = "sku,order_quantity\nA,30\n"
        shop.plan(history.head(12), **({"items": items} if policy == "sq" else {}))
        shop.plan(history)
        scores = shop.table("scorecard").filter(segment="all")
    assert scores["period_start"].to_list() == days[12:24].to_list()
    # Under (s, Q), a cycle lasts as long as an order of 30 does.
    cycles = scores["cycles"].sum()
    assert cycles == scores["served_cycles"].sum() and cycles in (
        (3, 4) if policy == "sq" else (12,)
    )
