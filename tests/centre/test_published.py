"""What `explain`, what-if and the export of levels make of a centre."""

from importlib.metadata import version

import polars as pl
import pytest

from schemas.scenario import Factor, Scenario
from tasks.planning.what_if import what_if
from tasks.present.explain import explain
from tasks.present.export_levels import export_levels
from tests.centre.chain import LOCATIONS, by_place, open_chain, sales
from warehouse.publishing import keep_version, switch_to, write_tables
from warehouse.runs import last_plan, update_run

SALES = sales({"A N": 10, "A S": 4, "A Far": 3})


@pytest.fixture(scope="module")
def chain(tmp_path_factory):
    with open_chain(tmp_path_factory.mktemp("published"), SALES) as bench:
        store, run = bench.store, last_plan(bench.store)["run_id"]
        update_run(store, run, version=version("onhand"))
        keep_version(store.layout, write_tables(store, run, None), run)
        switch_to(store.layout, run)
        bench.published = store.layout.published
        yield bench


def test_explain_says_what_an_echelon_level_is(chain):
    centre, store = (" ".join(explain(chain.published, "A", at).split()) for at in ("DC", "N"))
    assert "That is an echelon level" in centre and "DC and its 2 stores" in centre
    assert "It is supplied from DC in 1 week" in store and "smallest" not in store


def test_an_erp_is_not_given_an_echelon_level(chain, tmp_path):
    said = export_levels(chain.published, tmp_path / "levels.csv", [], None, None)
    assert pl.read_csv(tmp_path / "levels.csv")["location"].to_list() == ["Far", "N", "S"]
    assert "1 item at a centre" in said


def test_what_if_plans_the_whole_echelon_as_a_run_would(chain):
    answer = what_if(chain.published, Scenario({"location": ("DC",)}, lead_time=Factor(2)))
    chain.plan(SALES, locations=LOCATIONS.replace("4", "8"))
    levels = by_place(chain, "policy", "order_up_to")
    del levels["Far"]
    assert dict(answer.items["location", "level_then"].rows()) == levels
    assert answer.then.level_units == levels["DC"] > answer.now.level_units + 4 * 13
