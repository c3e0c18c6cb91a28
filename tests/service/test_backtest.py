import math

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import onhand as library
from onhand.backtest.planning import MODELS, backtest, follow, planner
from onhand.backtest.replay import Replay
from onhand.backtest.rivals import RIVALS
from onhand.forecast.model import History
from onhand.policies.terms import Terms
from onhand.registry import POLICIES
from tests.service.catalogues import at_levels, catalogue, learned, replay_of
from tests.support import weekly
from tests.workbench import publish_plan, workbench


def textbook_replay(demand, review, lead_time, backorder):
    """One item under the normal formula at 95%, written out period by period."""

    def level(period):
        seen, horizon = demand[:period][~np.isnan(demand[:period])], review + lead_time
        return math.ceil(
            horizon * seen.mean() + 1.6448536269514722 * seen.std(ddof=1) * horizon**0.5
        )

    start = len(demand) // 2
    net, orders, cycles, shelf = level(start), {}, [], []
    scored_from = start + (math.ceil(lead_time / review) * review if lead_time > review else 0)
    for period in range(start, start + (len(demand) - start) // review * review):
        if (period - start) % review == 0:
            cycles.append([0, 0])
        if not np.isnan(demand[period]):
            served = min(demand[period], max(net, 0))
            net -= demand[period] if backorder else served
            if period >= scored_from:
                cycles[-1] = [cycles[-1][0] + demand[period], cycles[-1][1] + served]
                shelf.append(max(net, 0))
        if (period + 1 - start + lead_time) % review == 0:
            orders[period + lead_time] = max(level(period + 1) - net - sum(orders.values()), 0)
        net += orders.pop(period, 0)
    asked, served = np.transpose(cycles)
    whole = np.sum((asked > 0) & (asked == served))
    return np.sum(asked > 0), whole, asked.sum(), served.sum(), np.mean(shelf or np.nan)


def frame_of(history):
    rows = {f"P{number:03d}": row.astype(int).tolist() for number, row in enumerate(history)}
    return weekly(rows)


@pytest.mark.parametrize("shortage", ["lost-sales", "backorder"])
def test_the_replay_agrees_with_one_written_out_by_hand(shortage):
    random = np.random.default_rng(0)
    history = catalogue("bursty", items=80, periods=41)
    history[random.random(history.shape) < 0.1] = np.nan
    times = random.integers(1, 5, 80), random.choice([0, 1, 2, 3, 7, 30], 80)
    replay = replay_of(history, *times, shortage=shortage)
    [found] = backtest(replay, "normal", np.full((len(replay.history), 1), 0.95), {})
    expected = [
        textbook_replay(*item, shortage == "backorder")
        for item in zip(
            replay.history.units, replay.terms.review, replay.terms.lead_time, strict=True
        )
    ]
    figures = found.cycles, found.served_cycles, found.units_asked, found.units_served
    assert np.transpose([*figures, found.mean_on_hand]) == pytest.approx(
        np.array(expected), nan_ok=True
    )


@pytest.mark.parametrize("shortage", ["lost-sales", "backorder"])
@pytest.mark.parametrize(("review", "lead_time"), [(1, 24), (2, 7), (4, 6)])
@pytest.mark.parametrize("policy", POLICIES)
def test_a_long_lead_time_is_not_flattered_by_the_opening_shelf(
    policy, review, lead_time, shortage
):
    # An (s, Q) cycle lasts about a lead time, and a mean needs several whole ones.
    law, items, periods = library.NegativeBinomial(1, 3), 4_000, 416 if policy == "sq" else 208
    history = library.sample(law, items * periods, seed=1).reshape(items, periods)
    options = {"review": review, "lead_time": lead_time, "policy": policy, "shortage": shortage}
    terms = Terms.of(items, target=0.9, **options)
    truth = terms.policy.plan(library.Laws.of([law]), terms.take([0]))
    levels = [truth[name] for name in terms.policy.parameters]
    found = at_levels(Replay(History(history), terms), levels)
    assert found.served_cycles.sum() / found.cycles.sum() == pytest.approx(truth["csl"], abs=0.01)
    assert found.mean_on_hand.mean() == pytest.approx(truth["expected_on_hand"], rel=0.03)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("model", MODELS)
def test_changing_later_periods_changes_no_earlier_decision(model, policy):
    history = catalogue("bursty", items=40, periods=24)
    changed = history.copy()
    changed[:, 18:] = 5 * history[::-1, 18:]

    def decided(demand):
        replay = replay_of(demand, np.arange(40) % 3 + 1, np.arange(40) % 4, policy=policy)
        targets = np.full((len(replay.history), 1), 0.9)
        (record,) = follow(replay, planner(replay, model, targets, learned(replay, model, [0.9])))
        return np.array([record.ordered, record.promised_csl])

    # The replay starts at period 12, so its period 6 is the last one decided before the change.
    before, after = decided(history), decided(changed)
    assert np.array_equal(before[:, :7], after[:, :7], equal_nan=True)
    assert not np.array_equal(before[0, 7], after[0, 7])


@pytest.mark.parametrize("shortage", ["lost-sales", "backorder"])
@pytest.mark.parametrize(
    ("policy", "review", "lead_time"),
    [
        ("rs", 1, 0),
        ("rs", 3, 2),
        ("min-max", 2, 5),
        ("min-max", 1, None),
        ("sq", 1, 0),
        ("sq", 1, 3),
    ],
)
def test_the_compiled_simulator_agrees_with_the_step(policy, review, lead_time, shortage):
    random, count = np.random.default_rng(4), 60
    history = random.negative_binomial(2, 0.4, (count, 120)).astype(float)
    history[:, 0], history[:, 60:][random.random((count, 60)) < 0.05] = 1, np.nan
    rules = {"pack_size": random.integers(1, 5, count), "min_order": random.integers(0, 9, count)}
    if lead_time is None:  # never so late that the buyer stops counting on an order
        lead_time = 2
        rules["lead_times"] = library.Laws.of([library.Discrete([0, 0.3, 0.3, 0.2, 0.2])] * count)
    point = random.integers(2, 12, count)
    level = point + random.integers(1, 12, count)
    shared = {"lead_time": lead_time, "shortage": shortage}
    rules = {} if policy == "sq" else rules
    replay = Replay(
        History(history), Terms.of(count, review=review, policy=policy, **shared, **rules)
    )
    # The simulator's periods start one lead time before its first cycle.
    demand = np.pad(replay.demand, ((0, 0), (lead_time, 0)), constant_values=np.nan)
    shared["warm_up"] = replay.warm_up
    if policy == "sq":
        levels, compiled = (point, level), library.simulate_sq(demand, point, level, **shared)
    elif policy == "rs":
        levels, compiled = (level,), library.simulate(demand, level, review, **shared, **rules)
    else:
        levels = level, point
        compiled = library.simulate_min_max(demand, point, level, review, **shared, **rules)
    stepped = at_levels(replay, [one[:, np.newaxis] for one in levels])
    for name in ("units_asked", "units_served", "periods", "mean_on_hand", "units_owed"):
        assert getattr(stepped, name) == pytest.approx(getattr(compiled, name)), name
    # Only the simulator orders after the last period, which under (s, Q) can end one more cycle.
    at_the_end = policy == "sq" and lead_time == 0
    for name in ("cycles", "served_cycles"):
        assert np.abs(getattr(stepped, name) - getattr(compiled, name)).max() <= at_the_end, name
    assert np.abs(stepped.orders_placed - compiled.orders_placed).max() <= 1


def test_a_new_item_is_scored_from_the_first_delivery_after_its_first_sale():
    units = np.zeros((1, 20))
    units[0, 12:] = [4, 9, 1, 2, 3, 0, 50, 0]
    replay = Replay(History(units), Terms.of(1, review=2, lead_time=1))
    [found] = backtest(replay, "normal", np.array([[0.95]]), {})
    # The review before period 13 knows of the sale, and its order opens period 14.
    assert (found.cycles.item(), found.units_asked.item(), found.periods.item()) == (3, 56, 6)


def test_a_promise_is_weighted_by_the_cycles_and_units_that_its_order_met():
    units = np.array([[1.0] * 7 + [1, 2, 0, 0, 0, 6, 9]])
    replay = Replay(History(units), Terms.of(1, review=2, lead_time=1))
    promise = np.array([[0.5, 0.6, 0.6, 0.8, 0.8, 0.9, 0.9]])
    found = at_levels(replay, [5], promise)
    assert found.promised_csl == pytest.approx((0.5 + 0.8) / 2)
    assert found.promised_fill_rate == pytest.approx((3 * 0.5 + 6 * 0.8) / 9)


def test_the_erp_rule_smooths_from_the_first_sale_with_the_gain_that_erred_least():
    demand = [0, 0, 3, 5, np.nan, 4, 0, 9, 12, 11, 14, 13, 15, 17, 16]

    def smoothed(gain):
        level, errors = 3.0, []
        for count, units in enumerate([x for x in demand[3:] if not np.isnan(x)], 2):
            errors.append(units - level)
            level += max(gain, 1 / count) * errors[-1]
        return np.mean(np.square(errors)), level

    variance, mean = min(map(smoothed, (0.05, 0.1, 0.2, 0.3, 0.5)))
    estimate, item = RIVALS["erp"](np.array([demand])), np.array([0])
    assert np.ravel(estimate(3, item)).tolist() == [3, 3]
    assert np.ravel(estimate(len(demand), item)) == pytest.approx([mean, variance])


def test_the_published_results_are_those_of_the_replay(onhand):
    history = catalogue("bursty", items=30, periods=24)
    history[0, :12] = 0
    onhand.write("items.csv", "sku,lead_time,unit_cost\nP001,5,2.5\n")
    onhand("run", onhand.write("demand.csv", frame_of(history)), "--items", "items.csv")
    policy = onhand.table("policy")
    said = onhand("backtest", "--review", 2, "--lead-time", 3, "--targets", "80,95").text

    items = onhand.table("backtest_items").filter(model="normal")
    assert items["status"].to_list() == ["new"] + ["replayed"] * 29
    expected = np.array(
        [textbook_replay(history[i], 2, 5 if i == 1 else 3, False) for i in range(1, 30)]
    )
    figures = ["cycles", "served_cycles", "units_asked", "units_served", "mean_on_hand"]
    assert items[1:].select(figures).to_numpy() == pytest.approx(expected)

    summary = onhand.table("backtest_summary")
    assert set(summary["model"]) == set(MODELS)
    assert set(summary.select("target", "is_run_target").rows()) == {(0.8, False), (0.95, True)}
    normal = summary.filter(model="normal", target=0.95)
    whole = normal.filter(segment="all").row(0, named=True)
    assert whole["delivered_csl"] == pytest.approx(expected[:, 1].sum() / expected[:, 0].sum())
    assert whole["mean_stock_value"] == pytest.approx(2.5 * expected[0, 4])
    assert normal["cycles"].sum() == 3 * whole["cycles"] + items["cycles"][0]  # and the new item
    assert f"{whole['delivered_csl']:.1%}" in said
    assert "1 item first sold in the replay" in said
    assert whole["promised_csl"] == pytest.approx(0.95, abs=1e-5)
    assert_frame_equal(onhand.table("policy"), policy)

    onhand("run", "--target", 90)
    assert_frame_equal(onhand.table("backtest_summary"), summary)


def test_later_demand_reaches_no_decision_through_the_pipeline(tmp_path):
    """Demand after the last whole cycle is never replayed, so it must change nothing at all."""
    history = catalogue("bursty", items=30, periods=27)
    history[:3, :26] = 0
    changed = history.copy()
    changed[:, 25:] = 40 * history[::-1, 25:] + 1

    def replayed(demand, batch_size):
        with workbench(tmp_path / str(batch_size), review=4) as bench:
            bench.plan(frame_of(demand))
            bench.backtest(optimise=True, batch_size=batch_size)
            return [
                bench.table(f"backtest_{name}") for name in ("summary", "items", "optimisation")
            ]

    (*before, frontier), (*after, other_frontier) = replayed(history, 100), replayed(changed, 12)
    for tables in zip(before, after, strict=True):
        assert_frame_equal(*tables, check_exact=True)
    assert_frame_equal(frontier, other_frontier)
    fill_rates = frontier["delivered_fill_rate"]
    assert fill_rates.min() < 0.5 < 0.99 < fill_rates.max()


def test_items_with_targets_of_their_own_are_replayed_at_them(onhand):
    onhand.write("items.csv", "sku,target\nP000,0.6\n")
    file = onhand.write("demand.csv", frame_of(catalogue("drifting", items=4, periods=16)))
    onhand("run", file, "--items", "items.csv", "--policy", "sq")
    assert "each item's own target, (s, Q)" in onhand("backtest", "--targets", 95).text
    assert onhand.by_sku("backtest_items", "target")["P000"] == 0.6
    targets = onhand.table("backtest_summary").filter(segment="all", model="auto")
    assert set(targets.select("target", "is_run_target").rows()) == {(None, True), (0.95, False)}
    assert "--policy sq" in onhand("backtest", "--optimise", status=2).text


def test_a_history_that_cannot_be_replayed_is_explained(onhand):
    assert "onhand run FILE" in onhand("backtest", status=1).text
    warehouse = onhand.folder / "onhand-data"
    publish_plan(warehouse, [str(onhand.write("late.csv", weekly({"A": [0, 0, 3, 4]})))])
    assert "no item has demand in the first 2" in onhand("backtest", status=1).text
    publish_plan(warehouse, [str(onhand.write("early.csv", weekly({"B": [2, 1, 3, 4]})))])
    assert "shorter --review" in onhand("backtest", "--review", 3, status=1).text
    assert "below 100%" in onhand("backtest", "--targets", "90,100", status=2).text
    assert onhand.table("backtest_summary").select(pl.len()).item() == 0
