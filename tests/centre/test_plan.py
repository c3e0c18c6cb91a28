"""From the files that say who supplies whom to the plan."""

from datetime import timedelta

import numpy as np
import pytest

from schemas.errors import RefusedDataError, UsageError
from tests.centre.chain import LOCATIONS, TODAY, WEEKS, by_place, open_chain, said, sales


def test_the_stores_meet_their_target_together(tmp_path):
    with open_chain(tmp_path) as chain:
        policy = {row["location"]: row for row in chain.table("policy").to_dicts()}
        centre = policy.pop("DC")
        assert (centre["status"], centre["lead_time"], centre["csl"]) == ("centre", 4, None)
        assert centre["pooled_service"] >= 0.95
        assert 6 * 13 < centre["order_up_to"] < 6 * 14 + 35
        for store in policy.values():
            assert (store["lead_time"], store["calculation"]) == (1, "approximate")
            assert store["csl"] == pytest.approx(centre["pooled_service"], abs=0.02)
        assert chain.table("service_metrics").is_empty()
        assert not said(chain, "warning")


def test_the_item_file_can_name_other_centres_or_none(tmp_path):
    demand = sales({f"{sku} {place}": 5 for sku in "ABC" for place in "NS"})
    items = "sku,location,supplied_from\nB,,supplier\nC,S,East\nC,N,dc\n"
    with open_chain(tmp_path, demand, items=items) as chain:
        routes = {sku: by_place(chain, "items", "supplied_from", sku) for sku in "ABC"}
        assert routes == {
            "A": {"DC": None, "N": "DC", "S": "DC"},
            "B": {"N": None, "S": None},
            "C": {"DC": None, "East": None, "N": "DC", "S": "East"},
        }
        assert set(by_place(chain, "policy", "calculation", "B").values()) == {"exact"}
        assert "missing from the locations file" in said(chain, "warning")


def test_a_centre_is_classed_among_centres_by_what_its_stores_sell(tmp_path):
    demand = sales({"A N": 50, "A S": 40, "B N": 1, "B S": 1})
    with open_chain(tmp_path, demand, items="sku,unit_cost\nA,1\nB,1000\n") as chain:
        centres = chain.table("demand_profile").filter(location="DC")
    assert centres["volume_class", "value_class"].rows() == [("AA", "C"), ("C", "A")]


def test_a_suppliers_terms_are_the_centres_alone(tmp_path):
    files = {
        "locations": None,
        "items": "sku,supplied_from,supplier,min_order,pack_size\nA,DC,Acme,60,6\n",
        "suppliers": "supplier,lead_time,review,min_order_value\nAcme,5,2,100\n",
    }
    with open_chain(tmp_path, **files) as chain:
        terms = ["location", "lead_time", "review", "min_order", "pack_size", "min_order_value"]
        assert chain.table("items").select(terms).rows() == [
            ("DC", 5, 2, 60, 6, 100),
            ("N", 1, 1, None, 6, None),
            ("S", 1, 1, None, 6, None),
        ]


def test_a_centre_takes_over_the_terms_on_which_its_stores_used_to_buy(tmp_path):
    files = {
        "locations": "location,supplied_from,lead_time_days\nDC,,\nN,DC,7\nS,DC,7\n",
        "items": "sku,location,supplier,lead_time,unit_cost\nA,N,Acme,3,2.5\nA,S,,2,2.5\n",
    }
    with open_chain(tmp_path, **files) as chain:
        assert by_place(chain, "items", "lead_time") == {"DC": 3, "N": 1, "S": 2}
        assert chain.table("items").select("supplier", "unit_cost").row(0) == ("Acme", 2.5)


@pytest.mark.parametrize(
    ("locations", "items", "message"),
    [
        ("N,S\nS,N", None, "locations file's supplied_from goes in a loop: N → S → N"),
        ("N,N", None, "loop: N → N"),
        ("N,East\nEast,DC\nDC,", None, "chain of 3 locations: DC → East → N"),
        ("N,DC\nS,DC\nDC,", "A,N,S", "item file's .* chain of 3 locations for A: DC → S → N"),
        ("N,DC\nDC,", "A,DC,N", "loop for A"),
        ("East,DC\nDC,", "A,N,East", "chain of 3 locations for A: DC → East → N"),
    ],
)
def test_loops_and_deeper_chains_are_refused(tmp_path, locations, items, message):
    files = {
        "locations": f"location,supplied_from\n{locations}\n",
        "items": items and f"sku,location,supplied_from\n{items}\n",
    }
    with pytest.raises(RefusedDataError, match=message), open_chain(tmp_path, **files):
        pass


@pytest.mark.parametrize(
    ("settings", "items", "named"),
    [
        ({"policy": "min-max"}, None, "--policy min-max"),
        ({"catalogue_fill_rate": 0.9}, None, "one target for the whole catalogue"),
        ({}, "sku,location,min_level\nA,N,5\n", "min_level .*A at N"),
        ({}, "sku,shelf_life\nA,3\n", "shelf_life .*A at DC"),
        ({}, "sku,location,lead_time_sd\nA,S,1\n", "lead_time_sd .*A at S"),
    ],
)
def test_what_does_not_work_with_a_centre_is_refused(tmp_path, settings, items, named):
    refused = pytest.raises(UsageError, match=f"A distribution centre .* used with .*{named}")
    with refused, open_chain(tmp_path, settings=settings, items=items):
        pass


def test_a_centres_issues_are_not_demand_but_its_own_sales_are(tmp_path):
    north, south, own = np.random.default_rng(1).poisson([[10], [4], [14]], (3, WEEKS))
    issues = np.concatenate(([14], (north + south)[:-1]))
    sells = "location,supplied_from,lead_time,sells\nDC,,4,{}\nN,DC,1,\nS,DC,1,\n".format
    cases = {
        "none": (0 * own, LOCATIONS, ""),
        "issues": (issues, LOCATIONS, "is left out, as its issues"),
        "said to be issues": (own, sells("no"), ""),
        "sales": (own, LOCATIONS, "counts as sales"),
        "said to be sales": (issues, sells("yes"), ""),
    }
    levels = {}
    for name, (units, locations, warning) in cases.items():
        (folder := tmp_path / name).mkdir()
        demand = sales({"A N": north, "A S": south, "A DC": units})
        with open_chain(folder, demand, locations=locations) as chain:
            levels[name] = by_place(chain, "policy", "order_up_to")["DC"]
            assert warning in said(chain, "warning") if warning else not said(chain, "warning")
            assert ((by_place(chain, "policy", "csl")["DC"] or 0) > 0.9) == ("sales" in name)
    assert levels["none"] == levels["issues"] == levels["said to be issues"]
    assert min(levels["sales"], levels["said to be sales"]) > levels["none"] + 5 * 13


def test_the_variance_is_that_of_the_summed_series(tmp_path):
    units = np.random.default_rng(2).poisson(20 * np.random.default_rng(3).gamma(6, 1 / 6, WEEKS))
    demand = sales({"A N": units, "A S": units, "B N": units, "B S": units[::-1]})
    with open_chain(tmp_path, demand) as chain:
        found = [by_place(chain, "demand_profile", "echelon_dispersion", s)["DC"] for s in "AB"]
        assert found[0] == pytest.approx(2 * units.var(ddof=1) / units.mean())
        assert found[1] < 0.7 * found[0]
        together, apart = (by_place(chain, "policy", "order_up_to", sku)["DC"] for sku in "AB")
        assert together > apart + 10


def test_the_centre_follows_its_stores_events(tmp_path):
    day = TODAY + timedelta(weeks=5)
    events = f"start,end,sku,location,uplift\n{day},{day + timedelta(6)},B,N,4\n"
    demand = sales(
        {"A N": [10] * WEEKS, "A S": [4] * WEEKS, "B N": [10] * WEEKS, "B S": [4] * WEEKS}
    )
    with open_chain(tmp_path, demand, events=events) as chain:
        usual, raised = (by_place(chain, "policy", "order_up_to", sku) for sku in "AB")
        assert usual == {"DC": 84, "N": 20, "S": 8} == raised | {"DC": 84}
        # The event adds 30 units, and a mean that is not whole can't have a variance of 0.
        assert 84 + 30 <= raised["DC"] <= 84 + 33
        coming = chain.table("forecast").filter(sku="B", location="DC").head(7)
        assert coming["echelon_mean"].to_list() == [14] * 5 + [44, 14]
        assert coming["mean"].sum() == 0


def test_batches_change_nothing(tmp_path):
    demand = sales({f"P{n} {place}": 1 + n for n in range(6) for place in "NS"})
    plans = []
    for size in (2, 1000):
        (folder := tmp_path / str(size)).mkdir()
        with open_chain(folder, demand, {"batch_size": size, "demand_model": "auto"}) as chain:
            plans.append(chain.table("policy"))
    assert plans[0].equals(plans[1])


def test_a_locations_file_that_names_no_store_is_a_warning(tmp_path):
    with open_chain(tmp_path, locations="location,supplied_from\nNorth,DC\n") as chain:
        assert "supplied_from does nothing" in said(chain, "warning")
        assert "1 location with no item: 'North'" in said(chain, "warning")


def test_a_store_may_be_below_the_target_that_the_stores_meet_together(tmp_path):
    demand = sales({f"A S{n}": 0.3 + n / 4 for n in range(12)})
    items = "sku,supplied_from,review\nA,DC,4\n"
    with open_chain(tmp_path, demand, locations=None, items=items) as chain:
        policy = chain.table("policy")
        assert policy["csl"].min() < 0.95 <= policy["pooled_service"].max()


def test_lead_times_that_look_like_days_are_a_warning(tmp_path):
    locations = "location,supplied_from,lead_time\nDC,,28\nN,DC,7\nS,DC,7\n"
    with open_chain(tmp_path, locations=locations) as chain:
        assert "location file's lead_time has no unit" in said(chain, "warning")
