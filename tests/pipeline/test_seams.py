"""What every registered model and policy must do, and how the steps hang together."""

import re
from datetime import timedelta
from itertools import pairwise

import httpx
import numpy as np
import pytest

from onhand import Laws
from onhand.policies.terms import Terms
from onhand.registry import DEMAND_MODELS, POLICIES
from tests.service.catalogues import catalogue, learned, replay_of
from tests.support import MONDAY, REPOSITORY, random_catalogue, wait_for, weekly


@pytest.mark.parametrize("name", DEMAND_MODELS)
def test_a_forecast_reads_neither_later_periods_nor_other_rows(name):
    replay = replay_of(catalogue("bursty", items=30, periods=20))
    model, terms = learned(replay, name, [0.95])[name], replay.terms
    whole = model.forecaster(replay.history)(10, np.arange(len(terms)), terms).laws
    few = replay.history.take(np.arange(3))
    few.units[:, 10:] = 99
    part = model.forecaster(few)(10, np.arange(3), terms.take(np.arange(3))).laws
    assert part.mean.tolist() == whole.mean[:3].tolist()
    assert part.variance.tolist() == whole.variance[:3].tolist()


@pytest.mark.parametrize("name", POLICIES)
def test_a_policy_agrees_with_itself(name):
    laws = Laws.from_moments([0.3, 2, 9], [1, 2, 30])
    terms = Terms.of(3, review=2, lead_time=1, target=0.9, policy=name)
    policy = terms.policy
    planned = policy.plan(laws, terms)
    level = planned[policy.parameters[0]]
    around = policy.at_levels(laws, terms, planned, (level[:, np.newaxis] + [-1, 0]).astype(int))
    assert around.csl[:, 1] == pytest.approx(planned["csl"])
    assert (around.csl[:, 0] < 0.9).all() and (planned["csl"] >= 0.9).all()
    quick = policy.for_targets(laws, terms, terms.target[:, np.newaxis])[
        :, : len(policy.parameters), 0
    ]
    assert quick.T.tolist() == [planned[one].tolist() for one in policy.parameters]
    assert (policy.need(planned, np.zeros(3)) >= level).all()
    assert not policy.need(planned, level + 1_000).any()


def test_only_a_policys_own_module_knows_its_name():
    names = "|".join(POLICIES)
    compared = re.compile(rf"""(==|!=|\bin) *[(\[]? *["']({names})["']""")
    files = [
        path
        for package in ("flows", "tasks", "schemas", "warehouse", "onhand")
        for path in (REPOSITORY / package).rglob("*")
        if path.suffix in (".py", ".sql", ".js", ".html")
    ]
    assert len(files) > 100
    assert [path for path in files if compared.search(path.read_text(encoding="utf-8"))] == []


def test_orders_follow_the_stored_plan_whatever_the_config_file_says(onhand):
    onhand.write("other.toml", 'demand_model = "auto"\npolicy = "sq"\nreview = 9\n')
    flags = ["--demand-model", "empirical", "--policy", "rs", "--review", 1]
    onhand(
        "run", onhand.write("d.csv", weekly({"A": [1, 0, 3, 0]})), "--config", "other.toml", *flags
    )
    onhand(
        "orders", "--stock", onhand.write("s.csv", "sku,on_hand\nA,4\n"), "--config", "other.toml"
    )
    order = onhand.table("order_proposals").row(0, named=True)
    assert order["order_quantity"] == onhand.table("policy")["order_up_to"].item() - 4
    assert order["risk"] == 1 / 16  # only 3 + 3 is more than 4


def test_a_calibration_at_its_bound_is_a_warning(bench):
    jump = weekly({f"P{number:04d}": [300] * 2 for number in range(40)}, MONDAY + timedelta(210))
    bench.plan(random_catalogue().vstack(jump))
    assert "The calibration stopped at its bound" in bench.findings()


def test_prefect_sees_each_step_follow_the_last_and_both_views_compare_one_model(
    onhand, prefect_api
):
    onhand("run", onhand.write("d.csv", random_catalogue()), "--demand-model", "moments")
    graph_url = f"{prefect_api}/flow_runs/{onhand.table('runs')['flow_run_id'].item()}/graph"
    steps = ["Loading", "Summing to periods", "Categorising", "Fitting", "Planning"]
    steps += ["Checking the results", "Comparing with the last plan", "Publishing"]
    wanted = {*pairwise(steps), ("Planning", "plan_batch")}

    def edges():
        nodes = httpx.get(graph_url).json()
        names = {node["id"]: node["name"].rpartition("-")[0] for node in nodes}
        return {
            (names.get(before["id"]), names[node["id"]])
            for node in nodes
            for before in node["upstream_dependencies"]
        }

    wait_for(lambda: wanted <= edges(), "the graph", 60, every=1)

    said = onhand("backtest", "--targets", "50,99.9").text
    words = re.search(r"moments would hold (about .*? \(interpolated\))", said)[1]
    page = (onhand.folder / "onhand-data" / "published" / "report.html").read_text("utf-8")
    assert f"would hold <b>{words}</b>" in page
