import itertools

import numpy as np
import pytest
from polars.testing import assert_frame_equal
from scipy.spatial import ConvexHull

import onhand as library
from onhand.optimise.marginal import envelope, options_of, refine
from schemas.errors import OnhandError
from tests.planner.conftest import by_sku
from tests.support import random_catalogue, weekly

HISTORIES = {
    "pairs": [0, 2, 0, 0, 2, 0, 0, 0, 2, 0],
    "lumpy": [0, 0, 5, 0, 0, 0, 0, 1, 0, 0],
    "steady": [2, 1, 2, 3, 2, 1, 2, 2, 3, 2],
    "single": [0, 1, 0, 0, 1, 0, 1, 0, 0, 0],
}
COSTS = np.array([7.0, 3.0, 1.0, 20.0])


def every_choice(model, weighting):
    """The fill rate and stock value of every way to give the four items levels below 24."""
    fill, stock, asked = 0.0, 0.0, 0.0
    for axis, (history, cost) in enumerate(zip(HISTORIES.values(), COSTS, strict=True)):
        law = library.fit(history, model)
        found = [library.evaluate(law, level, review=2, lead_time=1) for level in range(24)]
        shape, weight = (-1,) + (1,) * axis, law.mean * (cost if weighting == "value" else 1)
        service = [x.fill_rate_lost_sales for x in found]
        if weighting == "cycles":
            weight, service = 1 - found[0].csl_classic ** (2 / 3), [x.csl_lost_sales for x in found]
        fill = fill + weight * np.reshape(service, shape)
        stock = stock + cost * np.reshape([x.on_hand_lost_sales for x in found], shape)
        asked += weight
    return fill / asked, stock


def chosen(source):
    return source.table("optimisation_curve").filter(point="chosen").row(0, named=True)


@pytest.mark.parametrize(("model", "weighting"), [("moments", "volume"), ("empirical", "value")])
def test_small_catalogues_get_the_best_levels_that_brute_force_finds(bench, model, weighting):
    costs = "".join(f"{sku},{cost}\n" for sku, cost in zip(HISTORIES, COSTS, strict=True))
    bench.settings.update(review=2, demand_model=model)
    bench.plan(weekly(HISTORIES), items=f"sku,unit_cost\n{costs}")
    fill, stock = every_choice(model, weighting)

    bench.optimise(catalogue_fill_rate=86, weighting=weighting)
    assert chosen(bench)[f"{weighting}_fill_rate"] >= 0.86
    assert chosen(bench)["stock_value"] == pytest.approx(stock[fill >= 0.86].min())
    for point in bench.table("optimisation_curve").filter(point="frontier").to_dicts():
        rivals = stock[fill >= point[f"{weighting}_fill_rate"] - 1e-9]
        assert point["stock_value"] <= rivals.min(initial=np.inf) + 1e-6

    bench.optimise(stock_budget=40, weighting=weighting)
    assert chosen(bench)["stock_value"] <= 40
    assert chosen(bench)[f"{weighting}_fill_rate"] == pytest.approx(fill[stock <= 40].max())

    csl, stock = every_choice(model, "cycles")
    assert "a CSL of 80%" in bench.optimise(catalogue_csl=80)
    best = np.where(csl >= 0.8, stock, np.inf).argmin()
    assert chosen(bench)["stock_value"] == pytest.approx(stock.flat[best])
    assert chosen(bench)["csl"] == pytest.approx(csl.flat[best])


@pytest.mark.parametrize("budgeted", [False, True])
@pytest.mark.parametrize("seed", range(20))
def test_refining_finds_the_best_choice_on_any_curves(seed, budgeted):
    random = np.random.default_rng(seed)
    service, stock = random.exponential(1, (2, 4, 6)).cumsum(axis=2).reshape(2, -1)
    start, spare = 6 * np.arange(4) + random.integers(0, 6, 4), random.random()
    best = refine(
        np.arange(24) // 6,
        service,
        stock,
        start,
        random.exponential(),
        spare=spare,
        budgeted=budgeted,
    )
    choices = np.array(list(itertools.product(range(6), repeat=4))) + 6 * np.arange(4)
    served, held = service[choices].sum(axis=1), stock[choices].sum(axis=1)
    if budgeted:
        assert service[best].sum() == pytest.approx(
            served[held <= stock[start].sum() + spare].max()
        )
    else:
        assert stock[best].sum() == pytest.approx(
            held[served >= service[start].sum() - spare].min()
        )


def test_the_envelope_skips_levels_where_a_curve_is_not_concave():
    laws = library.Laws.of([library.Discrete([0.7, 0.3], units=[0, 5])])
    one = np.ones(1, np.int64)
    options = options_of(laws, one, 2 * one, "backorder", least=0 * one, points=64)
    corners = envelope(options)
    hull = ConvexHull(np.vstack([np.c_[options.on_hand, options.served], [[99, 0]]]))
    assert len(corners.level) < len(options.level)
    assert set(options.level[hull.vertices[hull.vertices < len(options.level)]]) <= set(
        corners.level
    )
    assert np.all(np.diff(corners.price) >= 0)


def test_floors_own_targets_and_missing_costs_follow_their_rules(bench):
    costs = [0, "", *(1 + 40 * (number % 3) for number in range(2, 90))]
    rows = "".join(f"P{n:04d},{cost},{0.99 if n == 2 else ''}\n" for n, cost in enumerate(costs))
    bench.plan(random_catalogue(90), items=f"sku,unit_cost,target\n{rows}unsold,41,\n")
    goal = {"catalogue_fill_rate": 90, "min_fill_rate": 60, "min_csl": 50}
    assert "the median cost, 41, is used" in bench.optimise(**goal)
    levels = bench.table("optimised_levels")
    assert levels["fill_rate"].min() >= 0.6 and levels["csl"].min() >= 0.5
    assert levels["csl"][2] >= 0.99
    assert levels.select("cost_used", "cost_source").rows()[:2] == [(41, "median")] * 2
    assert by_sku(bench, "optimised_levels", "order_up_to")["unsold"] == 0
    assert 0.9 <= chosen(bench)["volume_fill_rate"] < 0.9002

    bench.optimise(**goal, batch_size=40)
    assert_frame_equal(bench.table("optimised_levels").drop("run_id"), levels.drop("run_id"))
    with pytest.raises(OnhandError, match="over --stock-budget"):
        bench.optimise(stock_budget=1)
    with pytest.raises(OnhandError, match="highest fill rate"):
        bench.optimise(catalogue_fill_rate=99.99999)


def test_even_a_budget_of_nothing_must_cover_the_minimum_levels(bench):
    bench.plan(weekly(HISTORIES), items="sku,min_level\nunsold,5\n")
    with pytest.raises(OnhandError, match=r"need stock worth 5\.00"):
        bench.optimise(stock_budget=0)


def test_a_goal_is_the_policy_only_once_kept_and_until_dropped(onhand):
    def policy():
        return onhand.by_sku("policy", "order_up_to")

    onhand("run", onhand.write("demand.csv", random_catalogue(12)))
    own = policy()
    both = "--catalogue-fill-rate", 90, "--stock-budget", 1
    assert "not both" in onhand("optimise", *both, status=2).text
    assert "--stock-budget 30.0 --keep" in onhand("optimise", "--stock-budget", 30).text
    optimised = onhand.by_sku("optimised_levels", "order_up_to")
    assert policy() == own != optimised

    onhand("optimise", "--stock-budget", 30, "--keep")
    assert policy() == optimised
    onhand("run", onhand.write("more.csv", weekly({"new": [9] * 30})))
    assert policy() == onhand.by_sku("optimised_levels", "order_up_to")
    assert 29 < onhand.table("policy")["expected_on_hand"].sum() <= 30
    assert "--drop" in onhand("run", "--policy", "sq", status=2).text

    onhand("optimise", "--drop")
    assert onhand.table("policy")["csl"].min() >= 0.95


def test_a_goal_in_the_config_file_sets_the_policy(onhand):
    onhand.write("onhand.toml", "catalogue_fill_rate = 0.8\n")
    onhand("run", onhand.write("demand.csv", random_catalogue(12)))
    assert set(onhand.table("policy")["status"]) <= {"optimised", "no_demand"}
    assert chosen(onhand)["volume_fill_rate"] == pytest.approx(0.8, abs=0.01)
    onhand("optimise", "--stock-budget", 0)
    assert chosen(onhand)["stock_value"] == 0


def test_a_catalogue_with_no_demand_has_nothing_to_optimise(onhand):
    onhand("run", onhand.write("demand.csv", weekly({"A": [2, -2, 0]})))
    assert "nothing to optimise" in onhand("optimise", "--keep").text
    assert onhand.by_sku("optimised_levels", "order_up_to") == {"A": 0}
