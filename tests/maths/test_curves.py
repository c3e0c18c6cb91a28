import numpy as np
import pytest

import onhand
from onhand import Laws, Poisson
from tests.maths import naive


@pytest.fixture(scope="module")
def catalogue():
    laws, _, review, lead_time = naive.random_catalogue(8, 45, 200)
    return Laws.concatenate([laws, Laws.of([Poisson(0)])]), {
        "review": np.append(review, 1),
        "lead_time": np.append(3 * lead_time, 1),
    }


@pytest.mark.parametrize("shortage", ["lost-sales", "backorder"])
def test_curves_run_from_no_stock_to_full_service_and_match_single_evaluations(catalogue, shortage):
    laws, times = catalogue
    curves = onhand.service_curves(laws, shortage=shortage, points=24, **times)
    counts = np.diff(curves.offsets)
    item = np.repeat(np.arange(len(laws)), counts)
    each = onhand.evaluate_many(
        laws.take(item), curves.order_up_to, *(t[item] for t in times.values())
    )
    assert counts.min() == 1 and counts.max() <= 24
    assert not curves.order_up_to[curves.offsets[:-1]].any()
    assert np.all(np.diff(curves.order_up_to)[np.diff(item) == 0] > 0)
    for measure, values in (("csl", curves.csl), ("fill-rate", curves.fill_rate)):
        assert values == pytest.approx(
            getattr(each, onhand.exact_method(measure, shortage)), abs=1e-9
        )
        assert values[curves.offsets[1:] - 1].min() >= 0.9999


def test_each_item_can_have_its_own_levels():
    laws = Laws.of([Poisson(1), Poisson(2), Poisson(1)])
    curves = onhand.service_curves(
        laws, review=2, lead_time=1, levels=[5, 3, 4], offsets=[0, 2, 2, 3]
    )
    expected = [onhand.evaluate(Poisson(1), level, 2, 1).csl_lost_sales for level in (5, 3, 4)]
    assert curves.csl.tolist() == expected
    with pytest.raises(ValueError, match="offsets must start at 0"):
        onhand.service_curves(laws, review=2, lead_time=1, levels=[5, 3], offsets=[0, 3, 1, 2])


@pytest.mark.parametrize("shortage", ["lost-sales", "backorder"])
def test_a_comparison_gives_what_planning_by_each_method_would(catalogue, shortage):
    laws, times = catalogue
    found = onhand.compare_methods(laws, targets=[0.6, 0.95], shortage=shortage, **times)
    for place, method in enumerate(onhand.METHODS):
        truth = onhand.exact_method(onhand.measure_of(method), shortage)
        own, exact = (
            onhand.plan(laws, target=0.95, method=name, **times).order_up_to
            for name in (method, truth)
        )
        really = getattr(onhand.evaluate_many(laws, own, **times), truth)
        assert np.array_equal(found.order_up_to[:, 1, place], own)
        assert np.array_equal(found.deviation[:, 1, place], own - exact)
        assert found.service[:, 1, place] == pytest.approx(really, abs=1e-9)
    assert found.deviation[:, :, onhand.METHODS.index("csl_pii")].min() == 0
