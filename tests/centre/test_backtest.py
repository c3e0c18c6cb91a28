"""The replay of a whole network, and that it decides as live runs do."""

from datetime import timedelta

import numpy as np
import polars as pl
import pytest

from onhand.backtest.planning import follow, planner
from tasks.backtest.centres import with_network
from tasks.backtest.replay import prepare_backtest, replay_models
from tasks.planning.optimise import optimise_levels
from tasks.present.backtest_text import describe_backtest
from tasks.runtime.batch import read_batch
from tests.centre.chain import open_chain, sales
from tests.support import MONDAY


def test_planning_together_holds_less_than_planning_apart(tmp_path):
    means = {f"P{n} {place}": 2 + 3 * n for n in range(4) for place in "NS"}
    with open_chain(tmp_path, sales(means | {"P0 DC": 1, "P0 Far": 3}, weeks=80)) as chain:
        run = chain._run("backtest")
        replayed = replay_models(run, prepare_backtest(run, "week", [0.8]))
        rows = chain.table("backtest_network")
        assert rows["rule", "target", "is_run_target", "items"].rows() == [
            (rule, target, target == 0.95, 12)
            for rule in ("joint", "separate")
            for target in (0.8, 0.95)
        ]
        joint, separate = rows.filter("is_run_target").to_dicts()
        assert joint["delivered_csl"] == pytest.approx(joint["promised_csl"], abs=0.04)
        assert joint["mean_on_hand"] < 0.8 * separate["mean_on_hand"]
        whole = chain.table("backtest_summary").filter("is_run_target", model="moments")
        assert whole.filter(segment="all")["items"].item() == 13
        assert set(chain.table("backtest_items")["status"]) == {"replayed"}
        assert "planned together" in describe_backtest(run, replayed)


def test_weekly_runs_ship_and_order_what_the_replay_does(tmp_path):
    weeks, places = 16, ["DC", "N", "S"]
    demand = sales({"A N": np.arange(weeks) % 5 * 6, "A S": 4}, weeks)
    items = "sku,pack_size\nA,2\n"
    with open_chain(tmp_path, demand, items=items) as chain:
        setup = prepare_backtest(chain._run("backtest"), "week", [])
        batch = read_batch(chain.store, range(3), history=True)
        replay = with_network(setup.replay_of(batch, np.arange(3)), batch.items, 1)
        plan = planner(replay, "moments", np.full((3, 1), 0.95), setup.models, as_live=True)
        (record,) = follow(replay, plan)

        was_short, lead_times = False, [4, 1, 1]
        for now in range(4, 8):
            day = MONDAY + timedelta(weeks=replay.start + now)
            sent = [
                record.ordered[max(now - lead, 0) : now, at] for at, lead in enumerate(lead_times)
            ]
            shelf = record.on_hand[now - 1] + [own[0] for own in sent]
            on_order = [own[1:].sum() for own in sent]
            chain.plan(demand.filter(pl.col("date") < day))
            counted = {"sku": "A", "location": places, "on_hand": shelf, "on_order": on_order}
            chain.orders(pl.DataFrame(counted), as_of=day)
            shipments = chain.table("shipments")
            live = [chain.table("order_proposals")["order_quantity"][0], *shipments["quantity"]]
            assert live == record.ordered[now].tolist()
            was_short |= (shipments["quantity"] < shipments["wanted"]).any()
        assert was_short


def test_other_policies_and_a_catalogues_goal_cover_only_the_items_with_no_centre(tmp_path):
    demand = sales({"A N": 6, "A S": 3, "A Far": 5}, weeks=30)
    settings = {"objective": "cost", "holding_cost": 1, "shortage_cost": 9}
    with open_chain(tmp_path, demand, settings) as chain:
        replay_models(run := chain._run("backtest"), prepare_backtest(run, "week", []))
        assert set(chain.table("backtest_policies")["items"]) == {1}
        joint, separate = chain.table("backtest_network")["mean_cost"]
        assert joint < separate
        run = chain._run("optimise", objective="service", catalogue_fill_rate=0.9)
        optimise_levels(run, run.settings)
        assert chain.table("optimised_levels")["location"].to_list() == ["Far"]
