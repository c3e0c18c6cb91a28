import polars as pl
import pytest
from polars.testing import assert_frame_equal

import onhand as library
from onhand.policies.terms import Terms
from tests.support import random_catalogue, weekly
from tests.workbench import workbench

DEMAND = pl.concat([random_catalogue(items=24), weekly({"idle": [0] * 30})])
ITEMS = "sku,lead_time,target,unit_cost\nP0000,20,,2\nP0001,,0.9,10\nP0002,3,0.8,0.5\n"
COMPARISONS = ("method_deviations", "service_metrics", "service_summary")
TABLES = ("demand_profile", "policy", "sq_metrics", *COMPARISONS)


def law_of(sku):
    return library.fit(DEMAND.filter(sku=sku)["quantity"])


def plan(folder, items=ITEMS, **settings):
    """The plan's tables, by name."""
    folder.mkdir(exist_ok=True)
    with workbench(folder, demand_model="moments", review=2, **settings) as bench:
        bench.plan(DEMAND, items=items)
        return {name: bench.table(name) for name in TABLES}


def by_sku(table, column):
    return dict(table.select("sku", column).iter_rows())


def test_every_method_is_published_for_every_item_and_summed_by_group(tmp_path):
    tables = plan(tmp_path)
    policy, metrics = tables["policy"], tables["service_metrics"]
    assert metrics.height == 25 * len(library.METHODS)
    assert metrics.filter(sku="idle").select("value", "order_up_to").unique().rows() == [(None, 0)]
    assert by_sku(policy, "calculation")["P0000"] == "approximate"
    assert set(metrics.filter(sku="P0000")["calculation"]) == {"approximate"}
    for item in policy.filter(pl.col("sku").is_in(["P0001", "P0003"])).iter_rows(named=True):
        law, times = law_of(item["sku"]), (2, item["lead_time"])
        values = library.evaluate(law, item["order_up_to"], *times)
        for row in metrics.filter(sku=item["sku"]).iter_rows(named=True):
            truth = library.exact_method(library.measure_of(row["method"]), "lost-sales")
            own, exact = (
                library.order_up_to(law, item["target"], *times, m) for m in (row["method"], truth)
            )
            assert row["value"] == pytest.approx(getattr(values, row["method"]), abs=1e-10)
            assert (row["order_up_to"], row["deviation"]) == (own, own - exact)

    deviations = tables["method_deviations"]
    groups = deviations.group_by("volume_class", "pattern", "target", "method").agg(pl.sum("share"))
    assert groups["share"].to_list() == pytest.approx([1] * groups.height)
    assert set(deviations["target"]) == {0.6, 0.75, 0.9, 0.95}
    assert set(deviations.group_by("target", "method").agg(pl.sum("items"))["items"]) == {24}
    for column in ("extra_stock", "service_change"):
        assert (deviations[column].sign() == deviations["deviation"].sign()).all()

    items = policy.join(tables["demand_profile"], on="sku").filter(pl.col("mean") > 0)
    classic = library.compare_methods(
        library.Laws.of(map(law_of, items["sku"])),
        targets=0.6,
        review=2,
        lead_time=items["lead_time"],
    ).on_hand[:, 0]
    wasted = deviations.filter(target=0.6, method="csl_classic")["extra_stock"].sum()
    assert wasted == pytest.approx((classic[:, 3] - classic[:, 0]).sum(), abs=1e-4)

    summary = tables["service_summary"]
    total = summary.filter(grouped_by="all").row(0, named=True)
    costs = pl.col("sku").replace_strict({"P0000": 2.0, "P0001": 10.0, "P0002": 0.5}, default=None)
    for name, weight in (("volume", pl.col("mean")), ("value", pl.col("mean") * costs)):
        expected = items.select((pl.col("fill_rate") * weight).sum() / weight.sum()).item()
        assert total[f"{name}_fill_rate"] == pytest.approx(expected)
    assert total["stock_value"] == pytest.approx(
        items.select((pl.col("expected_on_hand") * costs).sum()).item(), abs=1e-3
    )
    assert (total["items"], total["items_without_cost"]) == (25, 22)
    assert dict(summary.group_by("grouped_by").agg(pl.sum("items")).rows()) == dict.fromkeys(
        ("all", "pattern", "volume_class"), 25
    )


def test_the_comparison_follows_its_settings_but_not_the_batch_size(tmp_path):
    settings = {"shortage": "backorder", "comparison_targets": "80,95%"}
    tables, small = plan(tmp_path, **settings), plan(tmp_path / "small", batch_size=7, **settings)
    deviations = tables["method_deviations"]
    assert set(deviations["target"]) == {0.8, 0.95}
    assert set(deviations.filter(method="csl_pi")["deviation"]) == {0}
    for name in COMPARISONS:
        assert_frame_equal(tables[name], small[name], check_exact=True)


@pytest.mark.parametrize("shortage", ["lost-sales", "backorder"])
def test_reorder_points_are_published_with_exact_and_fuzzy_results(tmp_path, shortage):
    items = "sku,order_quantity,min_order\nP0000,1,\nP0001,200,\nP0002,,150\n"
    tables = plan(tmp_path, items, policy="sq", shortage=shortage)
    policy, metrics = tables["policy"], tables["sq_metrics"]
    assert policy["order_up_to"].null_count() == metrics.height == 25
    assert tables["service_metrics"].is_empty()
    quantities, statuses = (by_sku(policy, name) for name in ("order_quantity", "status"))
    assert [quantities[sku] for sku in ("P0001", "P0002", "idle")] == [200, 150, 0]
    raised = [sku for sku, status in statuses.items() if status == "order_quantity_raised"]
    assert raised == (["P0000"] if shortage == "lost-sales" else [])
    for row in metrics.filter(pl.col("sku") != "idle").iter_rows(named=True):
        result = library.evaluate_sq(
            law_of(row["sku"]), row["reorder_point"], row["order_quantity"], 1, shortage=shortage
        )
        assert row["csl"] == pytest.approx(result.csl) and result.csl >= 0.95
        fuzzy = pytest.approx(result.fuzzy_fill_rate) if shortage == "lost-sales" else None
        assert row["fuzzy_fill_rate"] == fuzzy


def test_a_chosen_level_replaces_the_search():
    law = library.Poisson(1)
    terms = Terms.of(2, chosen_level=[None, 2], review=2, lead_time=1, target=0.95)
    columns = terms.policy.plan(library.Laws.of([law] * 2), terms)
    assert columns["order_up_to"].tolist() == [library.order_up_to(law, 0.95, 2, 1), 2]
    assert columns["status"].tolist() == ["ok", "optimised"]
    assert columns["csl"][1] == library.evaluate(law, 2, 2, 1).csl_lost_sales
