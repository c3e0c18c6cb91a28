"""A promise must hold whether or not promotions are announced."""

from datetime import timedelta

import numpy as np
import polars as pl
import pytest

from benchmarks.data_sets import DataSet
from benchmarks.live_runs import live_service
from onhand.backtest.planning import backtest
from onhand.forecast.events import InformedHistory
from onhand.forecast.promotions import as_announced
from tests.support import MONDAY, weekly
from tests.workbench import workbench


@pytest.fixture(scope="module")
def grocer():
    """One week in seven is a promotion that sells four times as much."""
    random = np.random.default_rng(5)
    promoted = random.random((200, 64)) < 1 / 7
    sales = random.poisson(random.uniform(5, 30, (200, 1)) * np.where(promoted, 4, 1))
    rows = weekly({f"P{number:03d}": row.tolist() for number, row in enumerate(sales)})
    return rows.with_columns(promotion=promoted.ravel())


@pytest.fixture(scope="module")
def small_grocer(grocer):
    """Too few items for boosted trees, which take most of the time."""
    return grocer.filter(pl.col("sku") < "P050")


def test_weekly_runs_deliver_what_they_and_the_backtest_promise(grocer):
    found = live_service(DataSet(grocer), grocer, reviews=8)
    assert found.delivered == pytest.approx(found.promised, abs=0.02)
    assert found.delivered == pytest.approx(found.backtest, abs=0.02)


def test_a_replay_that_is_told_of_promotions_needs_less_stock(small_grocer):
    data, stock = DataSet(small_grocer), {}
    for data.promotions in (None, "unknown", "known"):
        replay = data.replay(review=2, lead_time=1)
        targets = replay.terms.target[:, np.newaxis]
        [found] = backtest(replay, "auto", targets, data.learned(replay, [0.95]))
        stock[data.promotions] = found.mean_on_hand.sum()
    assert stock[None] == stock["unknown"] > 1.5 * stock["known"]


@pytest.mark.parametrize("listed", [False, True])
def test_the_summary_says_when_no_promotion_is_listed_ahead(small_grocer, tmp_path, listed):
    events = (
        {"events": f"start,end,name\n{MONDAY + timedelta(weeks=70)},,Flyer\n"} if listed else {}
    )
    with workbench(tmp_path, comparison_targets="none") as bench:
        bench.plan(small_grocer, **events)
        notes = bench.table("validation_results").filter(pl.col("outcome") == "note")["message"]
    assert ("Listing them in --events would save about" in " ".join(notes)) != listed


def test_past_events_stay_in_the_history_only_if_they_recur_and_none_is_listed_ahead():
    unstated = np.zeros((3, 12))
    unstated[0, 2] = unstated[1, [2, 4, 6]] = unstated[2, [2, 4, 6, 11]] = 1
    events = {"uplift": np.ones((3, 12)), "unstated": unstated, "own": None, "rows": np.arange(3)}
    history = InformedHistory(np.ones((3, 10)), **events)
    marked = {
        told: as_announced(history, told).unstated.any(axis=1).tolist()
        for told in (None, "known", "unknown")
    }
    assert marked == {None: [True, False, True], "known": [True] * 3, "unknown": [False] * 3}
