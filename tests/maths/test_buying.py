import numpy as np
import pytest
from scipy import stats

import onhand
from onhand import Binomial, Discrete, NegativeBinomial, Poisson
from onhand.buying.health import expected_shortage
from onhand.buying.order_plan import levels_ahead, plan_orders
from onhand.buying.plans import BuyingRules, Outlook, Plans
from onhand.buying.proposal import propose
from onhand.buying.top_up import top_up
from onhand.laws.catalogue import Laws
from onhand.laws.expected_demand import ExpectedDemand
from onhand.laws.sampling import stratified
from onhand.policies.terms import Terms
from onhand.stock.state import Stock

YEAR = 30


def time_of(means, units):
    """When cumulative demand reaches `units`, by walking through the periods."""
    for period in range(200):
        mean = means[min(period, len(means) - 1)]
        if 0 < mean >= units:
            return period + max(units, 0) / mean
        units -= mean
    return np.inf


def pack_by_pack(items, missing):
    """List every pack that may be added, and take them in order of time."""
    packs = []
    for place, (means, above, ordered, cost, pack, least, covers) in enumerate(items):
        had, size = 0, pack if ordered else -(-max(least, 1) // pack) * pack
        while time_of(means, above + had + size) - covers <= YEAR:
            packs.append((time_of(means, above + had + 1) - covers, place, size, cost))
            had, size = had + size, pack
    added = [0] * len(items)
    for _, place, size, cost in sorted(packs, key=lambda one: one[:2]):
        added[place] += size
        missing -= size * cost
        if missing <= 1e-9:
            return added
    return [0] * len(items)


@pytest.mark.parametrize("twins", [False, True])
def test_a_top_up_is_the_packs_needed_soonest_or_nothing(twins):
    random, orders = np.random.default_rng(3), 150
    order = np.sort(random.integers(0, orders, 600))
    count = len(order)
    like = np.searchsorted(order, order) if twins else np.arange(count)
    means = random.lognormal(-0.5, 1.2, (count, 1)) * random.choice([0, 1, 1, 3], (count, 6))
    means, above = means[like], random.uniform(0, 15, count)[like]
    ordered, cost = random.integers(0, 2, count), random.uniform(0.5, 20, count).round(2)
    pack, least = random.choice([1, 1, 4, 12], count), random.choice([0, 0, 10, 25], count)
    lead_time, missing = random.integers(0, 4, count)[like], random.lognormal(5, 1.5, orders)
    found = top_up(
        order,
        missing,
        demand=ExpectedDemand.of(means),
        above_safety=above,
        ordered=ordered,
        unit_cost=cost,
        terms=Terms.of(count, review=1, lead_time=lead_time, pack_size=pack, min_order=least),
        within=YEAR,
    )
    items = list(zip(means, above, ordered, cost, pack, least, lead_time + 1, strict=True))
    filled = 0
    for one in range(orders):
        own = np.flatnonzero(order == one)
        expected = pack_by_pack([items[item] for item in own], missing[one])
        assert found.added[own].tolist() == expected
        filled += any(expected)
    assert 50 < filled < 140


def test_an_inactive_item_orders_what_it_owes_and_so_does_a_stopped_one():
    shelf = np.array([0, -3, 18, -1, 5, 18.0])
    inactive = np.arange(6) < 2
    rules = BuyingRules.none(6)._replace(inactive=inactive, stopped=~inactive & (np.arange(6) < 5))
    for policy in ("rs", "projected"):
        terms = Terms.of(6, review=1, lead_time=0, min_order=[1, 1, 10, 30, 10, 10], policy=policy)
        stock, laws = Stock.with_pipeline(shelf, np.zeros((6, 0))), Laws.of([Poisson(14)] * 6)
        orders = propose(
            Plans({"order_up_to": np.full(6, 20)}, Outlook.of(laws), terms, rules),
            stock,
            periods_per_year=52,
        ).alone
        assert orders.needed.tolist() == [0, 3, 2, 21, 15, 2]
        assert orders.ordered.tolist() == [0, 3, 0, 30, 0, 10]


def test_the_expected_shortage_is_the_worst_before_a_delivery_or_at_the_end():
    stock = Stock.with_pipeline(np.array([30, 5, -4.0]), np.array([[0, 0], [0, 99], [0, 0]]))
    demand, terms = ExpectedDemand.of(np.full((3, 1), 10.0)), Terms.of(3, review=1, lead_time=2)
    units = np.arange(200)
    exact = [
        stats.poisson(mean).pmf(units) @ np.maximum(units - supply, 0)
        for mean, supply in ((30, 30), (10, 5), (30, -4))
    ]
    assert expected_shortage(demand, np.ones(3), stock, terms) == pytest.approx(exact, rel=0.01)


def test_stratified_draws_follow_each_law():
    laws = {
        Poisson(0.3): stats.poisson(0.3),
        Poisson(120): stats.poisson(120),
        Poisson(5000): stats.poisson(5000),
        NegativeBinomial(4, 20): stats.nbinom(1, 0.2),
        NegativeBinomial(50, 5050): stats.nbinom(0.5, 50 / 5050),
        Binomial(8, 0.5): stats.binom(8, 0.5),
        Binomial(3, 1.0): stats.binom(3, 1.0),
        Discrete([0.5, 0.3, 0.2], [2, 7, 400]): stats.rv_discrete(
            values=([2, 7, 400], [0.5, 0.3, 0.2])
        ),
    }
    drawn = stratified(Laws.of(laws), np.arange(len(laws)), 2000, seed=1)
    for row, law in zip(drawn, laws.values(), strict=True):
        points = np.unique(row)
        shares = (row[:, np.newaxis] <= points).mean(axis=0)
        assert shares == pytest.approx(law.cdf(points), abs=0.003)


def test_draws_of_nearly_constant_demand_stay_near_it():
    drawn = stratified(Laws.from_moments([99.98], [0.02]), np.arange(1), 500, seed=1)
    assert drawn.min() >= 99 and drawn.max() <= 101


def test_demand_too_rare_for_any_one_sample_still_has_its_mean():
    laws = Laws.from_moments(np.full(20_000, 0.01), 0.01)
    assert stratified(laws, np.arange(20_000), 16, seed=0).mean() == pytest.approx(0.01, rel=0.05)


SEASON = [3, 3, 4, 6, 9, 9, 6, 3, 2, 2, 2, 2]
CASES = [
    ("rs", "lost-sales", 2, 1, (24, np.nan, np.nan)),
    ("rs", "backorder", 1, 2, (18, np.nan, np.nan)),
    ("min-max", "lost-sales", 1, 2, (26, 13, np.nan)),
    ("sq", "backorder", 1, 1, (np.nan, 9, 12)),
    ("projected", "lost-sales", 2, 1, (24, np.nan, np.nan)),
]


def setting(count, policy, shortage, review, lead_time, levels):
    terms = Terms.of(
        count, review=review, lead_time=lead_time, policy=policy, shortage=shortage, pack_size=4
    )
    names = "order_up_to", "reorder_point", "order_quantity"
    planned = {name: np.full(count, level) for name, level in zip(names, levels, strict=True)}
    coming = [Laws.from_moments(np.full(count, mean), 2 * mean) for mean in SEASON]
    return planned, coming, terms


def ahead(planned, coming, terms, stock, first_order, periods, simulations):
    means = np.column_stack([laws.mean for laws in coming])
    plans = Plans(planned, Outlook.of(coming[0], means), terms, BuyingRules.none(len(terms)))
    sizes = {"periods": periods, "simulations": simulations, "periods_per_year": 52}
    return plan_orders(plans, stock, first_order=first_order, **sizes).by_review


@pytest.mark.parametrize("case", CASES)
def test_the_order_plan_matches_futures_that_are_followed_one_by_one(case, monkeypatch):
    monkeypatch.setattr("onhand.buying.order_plan.levels_ahead", lambda plans, _: [plans.planned])
    _, shortage, review, lead_time, _ = case
    count, periods = 4000, 10
    planned, coming, terms = setting(count, *case)
    means = np.array(SEASON[:periods])
    demand = np.random.default_rng(0).negative_binomial(means, 0.5, (count, periods))
    net, arriving = np.full(count, 7.0), np.zeros((count, periods + lead_time + 1))
    arriving[:, 1] = 5
    orders, short, held = np.zeros((3, count, periods))
    for now in range(periods):
        if now % review == 0:
            stock = Stock.with_pipeline(net, arriving[:, now:])
            orders[:, now] = terms.policy.order(planned, stock, coming[now:], terms).ordered
        arriving[:, now + lead_time] += orders[:, now]
        net += arriving[:, now]
        short[:, now] = demand[:, now] - np.clip(net, 0, demand[:, now])
        net -= demand[:, now] - short[:, now] * (shortage == "lost-sales")
        held[:, now] = net.clip(min=0)

    planned, coming, terms = setting(1, *case)
    stock = Stock.with_pipeline(np.array([7.0]), np.array([[0, 5]]))
    plan = ahead(planned, coming, terms, stock, orders[0, :1], periods=10, simulations=4000)
    assert plan.period.tolist() == list(range(0, periods, review))
    assert plan.demand == pytest.approx(means.reshape(-1, review).sum(axis=1))
    for found, futures in (
        (plan.order, orders[:, ::review]),
        (plan.shortage, short.reshape(count, -1, review).sum(axis=2)),
        (plan.on_hand, held[:, review - 1 :: review]),
    ):
        error = futures.std(axis=0) * np.sqrt(2 / count)
        assert (np.abs(found - futures.mean(axis=0)) <= 4 * error + 0.005).all()


@pytest.mark.parametrize("case", CASES[:4])
def test_the_order_plan_settles_at_what_the_simulator_gives(case):
    planned, _, terms = setting(1, *case)
    demand = np.random.default_rng(1).negative_binomial(5, 0.5, (1, 1_000_000)).astype(float)
    _, shortage, review, lead_time, (level, point, quantity) = case
    if terms.policy.continuous:
        simulated = onhand.simulate_sq(demand, point, quantity, lead_time, shortage=shortage)
    else:
        levels = np.fmin(point, level), level
        simulated = onhand.simulate_min_max(
            demand, *levels, review, lead_time, shortage=shortage, pack_size=4
        )
    stock, laws = Stock.with_pipeline(np.array([20.0]), np.zeros((1, 0))), Laws.from_moments(5, 10)
    plan = ahead(planned, [laws], terms, stock, np.zeros(1), periods=120, simulations=1000)
    late = plan.period >= 20
    served = simulated.fill_rate.item()
    assert 1 - plan.shortage[late].sum() / plan.demand[late].sum() == pytest.approx(
        served, abs=0.004
    )
    sold = 1 if terms.shortage == "backorder" else served
    assert plan.order[late].sum() / plan.demand[late].sum() == pytest.approx(sold, abs=0.005)
    if terms.review == 1:
        assert plan.on_hand[late].mean() == pytest.approx(simulated.mean_on_hand.item(), rel=0.01)


def test_an_items_plan_depends_on_no_other_item():
    lead_times = Laws.of([Discrete([0.5, 0.5], [1, 5]), Discrete([1], [2]), Discrete([1], [0])])
    terms = Terms.of(
        3, review=[1, 3, 2], lead_time=[3, 2, 0], stream=[7, 8, 9], lead_times=lead_times
    )
    laws, level = Laws.from_moments([4, 0.3, 200], [9, 0.5, 900]), np.array([22, 3, 450.0])
    stock = Stock.with_pipeline(level, np.zeros((3, 0)))

    def plan(items):
        own = {"order_up_to": level[items]}, [laws.take(items)], terms.take(items)
        found = ahead(*own, stock.take(items), np.zeros(len(items)), periods=7, simulations=50)
        return [np.array(found[1:])[:, found.item == place].tolist() for place in range(len(items))]

    assert plan(np.array([2, 0, 1])) == [plan(np.array([item]))[0] for item in (2, 0, 1)]


@pytest.mark.parametrize("policy", ["rs", "min-max", "sq"])
def test_levels_follow_the_season_as_later_plans_would_set_them(policy, monkeypatch):
    terms = Terms.of(2, review=1, lead_time=1, policy=policy)
    coming = [Laws.from_moments([mean, 2], [2 * mean, 4]) for mean in (2, 2, 2, 8, 8, 8, 2, 2)]
    planned = terms.policy.plan(coming[0], terms)
    planned = {name: planned[name] for name in terms.policy.parameters}
    outlook = Outlook.of(coming[0], np.column_stack([laws.mean for laws in coming]))
    levels = levels_ahead(Plans(planned, outlook, terms, BuyingRules.none(2)), periods=7)
    for parameters, mean in zip(levels, (2, 2, 5, 8, 8, 5, 2), strict=True):
        # As in a later plan, the variance above Poisson's grows with the square of the mean.
        variance = mean + 2 * (mean / 2) ** 2
        then = terms.policy.plan(Laws.from_moments([mean, 2], [variance, 4]), terms)
        assert all(parameters[name].tolist() == then[name].tolist() for name in planned)

    stock = Stock.with_pipeline(np.full(2, 9.0), np.zeros((2, 0)))
    moving = ahead(planned, coming, terms, stock, np.zeros(2), 7, 500).shortage[:7]
    monkeypatch.setattr("onhand.buying.order_plan.levels_ahead", lambda *_: [planned])
    fixed = ahead(planned, coming, terms, stock, np.zeros(2), 7, 500).shortage[:7]
    assert moving.sum() < fixed.sum() / 3
