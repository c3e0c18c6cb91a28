import numpy as np
import pytest
from scipy import stats

import onhand
from onhand import Binomial, Discrete, Laws, NegativeBinomial, Poisson
from tests.maths import naive

SETTINGS = ("mean", "variance", "review", "lead_time", "order_up_to")


def lost_sales(result):
    return result.csl_lost_sales, result.fill_rate_lost_sales, result.on_hand_lost_sales


def test_every_measure_matches_the_reference():
    rows = naive.reference_rows("periodic.csv")
    assert len(rows) == 161
    for row in rows:
        review, lead_time, level = (int(row[name]) for name in SETTINGS[2:])
        result = onhand.evaluate(naive.law_of(row), level, review, lead_time)
        assert result.exact
        for name in row.keys() - SETTINGS:
            assert getattr(result, name) == pytest.approx(float(row[name]), abs=1e-8), (name, row)


def test_backorder_csl_matches_boylan_and_syntetos_table_3_5():
    found = [onhand.evaluate(Discrete([0.5, 0.3, 0.2]), s, 1, 1).csl_pi for s in (1, 2, 3, 4)]
    assert found == [0.30, 0.68, 0.92, 1.00]


@pytest.mark.parametrize(
    ("law", "level", "expected"),
    [(Poisson(1), 8, 0.9381605299), (Discrete([0.7, 0.1, 0.05, 0.15]), 6, 0.8827066437)],
)
def test_lost_sales_fill_rate_matches_dobr(law, level, expected):
    result = onhand.evaluate(law, level, review=4, lead_time=2)
    assert result.fill_rate_lost_sales == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("law", "level", "review", "lead_time"),
    [
        (Poisson(100), 250, 2, 1),  # nearly periodic
        (Poisson(100), 130, 2, 1),
        (Poisson(40), 85, 1, 1),
        (Poisson(0.001), 1, 3, 2),
        (NegativeBinomial(60, 9000), 700, 3, 1),  # long enough for the FFT
        (NegativeBinomial(25, 1500), 450, 3, 1),  # nearly as long, by plain sums
        (NegativeBinomial(2, 2000), 90, 4, 4),
        (Binomial(12, 0.9), 27, 2, 1),
        (Binomial(1, 0.2), 2, 5, 3),
        (Discrete([0.8, 0.15, 0.05], units=[0, 12, 120]), 150, 7, 5),
        (Discrete([0.5, 0.5], units=[4, 5]), 11, 2, 1),
        (Discrete([0.5, 0.5], units=[4, 6]), 7, 1, 1),  # reducible
        (Discrete([0.5, 0.5], units=[4, 6]), 5, 3, 0),
    ],
)
def test_lost_sales_match_the_full_transition_matrix(law, level, review, lead_time):
    result = onhand.evaluate(law, level, review, lead_time)
    assert result.exact
    expected = naive.lost_sales(law, level, review, lead_time)
    assert lost_sales(result) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(("review", "lead_time"), [(1, 0), (1, 1), (2, 1), (3, 1), (3, 2), (3, 3)])
def test_constant_demand_gives_the_long_run_average_from_a_full_shelf(review, lead_time):
    law = Binomial(5, 1.0)
    for level in range(5 * (review + lead_time) + 2):
        expected = naive.lost_sales(law, level, review, lead_time)
        result = onhand.evaluate(law, level, review, lead_time)
        assert lost_sales(result) == pytest.approx(expected, abs=1e-9), level


@pytest.mark.parametrize(
    "law",
    [
        Poisson(50_000),
        Poisson(0.001),
        NegativeBinomial(50_000, 9e6),
        NegativeBinomial(1500, 1.2e8),
        Binomial(20_000, 0.97),
        Discrete(np.full(900, 1 / 900)),
    ],
    ids=lambda law: f"{type(law).__name__}-{law.mean:g}",
)
def test_textbook_and_cycle_measures_match_plain_sums(law):
    level = int(3 * law.mean + np.sqrt(3 * law.variance)) + 1
    length = int(2 * law.mean + 12 * np.sqrt(2 * law.variance) + 30 * law.variance / law.mean)
    cycle = naive.pmf(law, 2, max(length, level + 1))
    classic = naive.pmf(law, 3, level + 1).sum()
    result = onhand.evaluate(law, level, review=2, lead_time=1)
    assert result.csl_classic == pytest.approx(classic, abs=1e-8)
    normal = stats.norm.cdf(level, 3 * law.mean, np.sqrt(3 * law.variance))
    assert result.csl_normal == pytest.approx(normal, abs=1e-10)

    level = max(int(2 * law.mean), 1)
    share = cycle[1:] @ np.minimum(1, level / np.arange(1, len(cycle))) / (1 - cycle[0])
    without_lead = onhand.evaluate(law, level, review=2, lead_time=0)
    assert without_lead.cycle_fill_rate_backorder == pytest.approx(share, abs=1e-8)


def test_the_measures_keep_their_order():
    random = np.random.default_rng(1)
    mean = random.lognormal(0, 1.5, 3000)
    laws = Laws.from_moments(mean, mean * random.lognormal(0.5, 1, 3000))
    review, lead_time = random.integers(1, 6, 3000), random.integers(0, 9, 3000)
    level = random.poisson(random.uniform(0, 2, 3000) * (mean * (review + lead_time) + 1))
    found = onhand.evaluate_many(laws, level, review, lead_time)
    for lower, higher in [
        (found.csl_pii, found.csl_pi),
        (found.csl_pi, found.csl_lost_sales),
        (found.csl_pi, found.csl_classic),
        (found.fill_rate_traditional, found.fill_rate_teunter),
        (found.fill_rate_teunter, found.fill_rate_lost_sales),
        (found.csl_lost_sales, found.cycle_fill_rate_lost_sales),
        (found.fill_rate_lost_sales, found.cycle_fill_rate_lost_sales),
    ]:
        assert np.all(lower <= higher + 1e-9)
    assert found.csl_pii.min() < 0 and found.fill_rate_traditional.min() < 0


@pytest.mark.parametrize("seed", range(4))
def test_silver_bischak_averaged_over_order_sizes_is_teunter(seed):
    random = np.random.default_rng(seed)
    law = Discrete(random.dirichlet(np.ones(6)))
    review, lead_time, level = random.integers(1, 5), random.integers(0, 5), random.integers(1, 20)
    sizes = np.arange(5 * review + 1)
    found = onhand.evaluate_many(
        Laws.of([law] * len(sizes)), level, review, lead_time, order_size=sizes
    )
    average = naive.pmf(law, review, len(sizes)) @ found.fill_rate_silver_bischak
    assert average == pytest.approx(found.fill_rate_teunter[0], abs=1e-10)


def test_stock_beyond_all_demand_gives_full_service_and_sits_on_the_shelf():
    result = onhand.evaluate(Poisson(2), 10**12, review=3, lead_time=1)
    assert [getattr(result, name) for name in onhand.METHODS] == [1.0] * len(onhand.METHODS)
    assert result.on_hand_lost_sales == pytest.approx(10**12 - 2 * (1 + 2), abs=1e-3)


def test_an_item_without_demand_is_fully_served():
    result = onhand.evaluate(Poisson(0), 3, review=2, lead_time=5)
    assert lost_sales(result) == (1, 1, 3)
    assert result.exact
