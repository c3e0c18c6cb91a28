"""Projected ordering against a brute-force enumeration, and against the published optima."""

from collections import defaultdict
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import stats

from onhand import Binomial, Discrete, Laws, NegativeBinomial, Poisson
from onhand.policies.projected.kernel_inputs import ONE_ITEM_CELLS
from onhand.policies.projected.orders import projected_order, projected_orders
from onhand.policies.projected.run_out import run_out
from onhand.policies.terms import Terms
from onhand.stock.state import Stock

SHORTAGES = ("lost-sales", "backorder")


def pmf_of(law):
    if isinstance(law, Discrete):
        return list(zip(law.units, law.pmf, strict=True))
    units = np.arange(70)
    if isinstance(law, Poisson):
        chances = stats.poisson.pmf(units, law.mean)
    elif isinstance(law, Binomial):
        chances = stats.binom.pmf(units, law.size, law.probability)
    else:
        size = law.mean**2 / (law.variance - law.mean)
        chances = stats.nbinom.pmf(units, size, law.mean / law.variance)
    return [(int(u), float(chance)) for u, chance in enumerate(chances) if chance > 1e-15]


def random_law(random):
    mean = random.uniform(0.05, 3)
    match random.integers(5):
        case 0:
            return Poisson(mean * (random.random() > 0.2))
        case 1:
            return NegativeBinomial(mean, mean * random.uniform(1.1, 2))
        case 2:
            return Binomial(int(random.integers(1, 6)), min(random.uniform(0.1, 1.2), 1))
    return Discrete(random.dirichlet(np.ones(3)), sorted(random.choice(7, 3, replace=False)))


def random_case(seed):
    random = np.random.default_rng(seed)
    lead, review = int(random.choice([0, 1, 2, 3, 5, 12, 30])), int(random.integers(1, 4))
    laws = [random_law(random) for _ in range(lead + review)]
    arriving = (random.integers(0, 7, lead) * (random.random(lead) < 0.6)).tolist()
    return random, laws, int(random.integers(0, 8)), arriving, review


def opening_stock(laws, on_hand, arriving, shortage):
    stock = {on_hand: 1.0}
    for law, delivery in zip(laws, arriving, strict=False):
        after, pmf = defaultdict(float), pmf_of(law)
        for units, chance in stock.items():
            for asked, weight in pmf:
                left = units + delivery - asked
                after[left if shortage == "backorder" else max(left, 0)] += chance * weight
        stock = {units: chance for units, chance in after.items() if chance > 1e-16}
    return stock


def follow(stock, laws, arriving, shortage):
    """The chances of a shortage and of any demand, and the units short, held and owed."""
    states = {(units, False, False): chance for units, chance in stock.items()}
    short = held = owed = 0.0
    for law, delivery in zip(laws, arriving, strict=True):
        after, pmf = defaultdict(float), pmf_of(law)
        for (units, missed, busy), chance in states.items():
            for asked, weight in pmf:
                lacking = max(asked - max(units + delivery, 0), 0)
                left = units + delivery - asked + (0 if shortage == "backorder" else lacking)
                after[left, missed or lacking > 0, busy or asked > 0] += chance * weight
                short += chance * weight * lacking
        states = after
        held += sum(chance * max(units, 0) for (units, *_), chance in states.items())
        owed += sum(chance * max(-units, 0) for (units, *_), chance in states.items())
    missed, busy = (sum(c for state, c in states.items() if state[flag]) for flag in (1, 2))
    return missed, busy, short, held, owed


def service_of(stock, laws, arriving, shortage):
    missed, busy, short, *_ = follow(stock, laws, arriving, shortage)
    asked = sum(law.mean for law in laws)
    return {"csl": 1 - missed / busy, "fill-rate": 1 - short / asked} if asked else None


def one_item(laws, on_hand, arriving, **terms):
    stock = Stock.with_pipeline(np.array([on_hand]), np.array([arriving], float))
    return [Laws.of([law]) for law in laws], stock, Terms.of(1, **terms)


@pytest.mark.parametrize("shortage", SHORTAGES)
def test_the_order_meets_the_target_and_one_unit_or_pack_less_misses_it(shortage):
    for seed in range(60):
        random, laws, on_hand, arriving, review = random_case(seed)
        measure, target = ("csl", "fill-rate")[seed % 2], random.uniform(0.5, 0.995)
        pack, least = int(random.choice([1, 1, 4])), int(random.choice([1, 1, 6]))
        asked = {"review": review, "target": target, "measure": measure, "shortage": shortage}
        asked |= {"pack_size": pack, "min_order": least}
        order = projected_order(laws, on_hand=on_hand, arriving=arriving, **asked)
        stock, cycle = opening_stock(laws, on_hand, arriving, shortage), laws[len(arriving) :]
        true = service_of(stock, cycle, [order] + [0] * (review - 1), shortage)
        if true is None:
            assert order == 0
            continue
        assert true[measure] >= target and order % pack == 0 and not 0 < order < least
        if order:
            less = order - pack if order - pack >= least else 0
            assert service_of(stock, cycle, [less] + [0] * (review - 1), shortage)[measure] < target
        item = one_item(laws, on_hand, arriving, lead_time=len(arriving), **asked)
        found = projected_orders(*item, judged=True)
        assert (found.ordered[0], found.exact[0]) == (order, True)
        assert [found.csl[0], found.fill_rate[0]] == pytest.approx([*true.values()], abs=1e-9)


def test_under_backorders_the_order_has_the_least_cost_of_any_allowed():
    for seed in range(25):
        random, laws, on_hand, arriving, review = random_case(seed)
        pack, penalty = int(random.choice([1, 3])), random.uniform(2, 30)
        asked = {"review": review, "shortage": "backorder", "pack_size": pack}
        costs = {"holding_cost": 1, "shortage_cost": penalty}
        order = projected_order(laws, on_hand=on_hand, arriving=arriving, **asked, **costs)
        stock, cycle = opening_stock(laws, on_hand, arriving, "backorder"), laws[len(arriving) :]
        tallies = [
            follow(stock, cycle, [units] + [0] * (review - 1), "backorder")[3:]
            for units in (order, max(order - pack, 0), order + pack)
        ]
        assert (np.diff(np.dot(tallies, [1, penalty])[[[0, 1], [0, 2]]]) > -1e-9).all()


def test_a_delivery_inside_the_cycle_errs_on_the_safe_side_and_is_marked():
    laws = [Poisson(3)] * 5
    for shortage in SHORTAGES:
        stock = opening_stock(laws, 2, [0], shortage)
        for units in (1, 6, 50):
            terms = {"review": 4, "lead_time": 1, "shortage": shortage}
            found = projected_orders(*one_item(laws, 2, [0, 0, 0, units], **terms))
            order = int(found.ordered[0])
            csl = [service_of(stock, laws[1:], [order - k, 0, units, 0], shortage) for k in (0, 2)]
            assert csl[0]["csl"] >= 0.95 > csl[1]["csl"] and not found.exact[0]


def test_a_lead_time_that_varies_is_a_mixture_of_cycles():
    lead, demand = Discrete([0.7, 0.3], units=[1, 4]), Poisson(2)
    order = projected_order(demand, on_hand=5, lead_time=lead, target=0.9)

    def csl(units):
        stocks = [opening_stock([demand] * 4, 5, [0] * wait, "lost-sales") for wait in lead.units]
        each = [service_of(stock, [demand], [units], "lost-sales")["csl"] for stock in stocks]
        return np.dot(each, lead.pmf)

    assert csl(order) >= 0.9 > csl(order - 1)


@pytest.mark.parametrize("shortage", SHORTAGES)
def test_a_rare_long_lead_time_does_not_bring_a_distant_delivery_forward(shortage):
    asked = {"on_hand": 0, "target": 0.9, "shortage": shortage}
    asked["lead_time"] = Discrete([0.999, 0.001], units=[2, 12])
    alone = projected_order(Poisson(5), **asked)
    assert projected_order(Poisson(5), arriving=[0] * 9 + [100], **asked) == alone > 0
    assert projected_order(Poisson(5), arriving=[0, 0, 100], **asked) == 0


def test_extreme_debts_and_costs_still_give_an_order():
    assert projected_order(Poisson(5), on_hand=-1e17, target=0.9, shortage="backorder") >= 1e17
    assert 20 < projected_order(Poisson(5), on_hand=0, holding_cost=1e-300, shortage_cost=1e12) < 99


def test_the_risk_and_the_likely_period_match_the_enumeration():
    for seed in range(40):
        _, laws, on_hand, arriving, review = random_case(seed)
        if len(arriving) > 12:
            continue
        item = one_item(laws, on_hand, arriving, review=review, lead_time=len(arriving))
        found, arriving = run_out(*item, within=0), arriving + [0] * review
        risks = [
            follow({on_hand: 1.0}, laws[:periods], arriving[:periods], "lost-sales")[0]
            for periods in range(1, len(laws) + 1)
        ]
        assert found.risk[0] == pytest.approx(risks[-1], abs=1e-9)
        likely = next((period for period, risk in enumerate(risks) if risk >= 0.5), np.nan)
        assert found.period[0] == pytest.approx(likely, nan_ok=True)


@pytest.mark.parametrize(("mean", "on_hand"), [(0.1, 0), (0.1, 7), (3, 90), (40, 2000)])
def test_a_run_out_beyond_the_horizon_is_when_demand_has_likely_passed_the_stock(mean, on_hand):
    found = run_out(*one_item([Poisson(mean)], on_hand, [], review=1, lead_time=1), within=104)
    above = stats.poisson.sf(on_hand, mean * np.arange(1, 105))
    assert found.period[0] == np.argmax(above >= 0.5)


@pytest.mark.parametrize("shortage", SHORTAGES)
@pytest.mark.parametrize("measure", ["csl", "fill-rate"])
def test_counting_in_lots_is_marked_and_close(measure, shortage, monkeypatch):
    lumpy = Discrete([0.6, 0.3, 0.1], units=[0, 350, 1201])
    laws = [Poisson(9000), NegativeBinomial(900, 4e4), NegativeBinomial(90, 3e4), lumpy]
    for law, lead in product((*laws, Binomial(40_000, 0.7)), (1, 8)):
        terms = {"review": 2, "lead_time": lead, "measure": measure, "shortage": shortage}
        item = one_item([law], round(law.mean * 2), [round(law.mean)] * lead, **terms)
        rough, risk = projected_orders(*item), run_out(*item, within=0).risk
        best = projected_orders(*item, judged=True, cells=ONE_ITEM_CELLS)
        assert best.exact[0] and not rough.exact[0]
        # A minimum order makes the exact kernel judge the rough quantity.
        forced = Terms.of(1, **terms, target=0.93, min_order=rough.ordered)
        true = projected_orders(*item[:2], forced, judged=True, cells=ONE_ITEM_CELLS)
        service = measure.replace("-", "_")
        # With few values, CSL and risk move in steps, so there it is the units that are close.
        if law is lumpy:
            assert rough.ordered[0] == pytest.approx(best.ordered[0], rel=0.02)
        else:
            assert true.ordered[0] == rough.ordered[0]
            assert getattr(true, service) == pytest.approx(getattr(best, service), abs=0.002)
        with monkeypatch.context() as patch:
            patch.setattr("onhand.policies.projected.run_out.CATALOGUE_CELLS", ONE_ITEM_CELLS)
            slack = 0.02 * item[1].position * (law is lumpy)
            shelves = (replace(item[1], on_hand=item[1].on_hand + s) for s in (slack, -slack))
            low, high = (run_out(item[0], shelf, item[2], within=0).risk for shelf in shelves)
            assert low - 0.005 < risk < high + 0.005, (law, lead)


def test_billions_a_period_follow_the_normal_law():
    order = projected_order(Poisson(4e12), on_hand=0, arriving=[0], target=0.95)
    assert (order - 4e12) / 2e6 == pytest.approx(stats.norm.ppf(0.95), abs=0.002)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({}, "give a target"),
        ({"holding_cost": 1}, "needs a shortage_cost"),
        ({"holding_cost": 0, "shortage_cost": 1}, "holding_cost must be finite and above 0"),
        ({"target": 0.9, "arriving": [-1]}, "arriving must be"),
        ({"target": 0.9, "arriving": [0, 0]}, "each of the next 3 periods"),
        ({"target": 1}, "target must be"),
        ({"target": 0.9, "on_hand": [[1], [2]]}, "on_hand must be one number"),
        ({"target": 0.9, "on_hand": None}, "on_hand must be finite"),
    ],
)
def test_bad_arguments_are_named(arguments, words):
    with pytest.raises(ValueError, match=words):
        projected_order([Poisson(1)] * 2, **{"on_hand": 0} | arguments)
