"""`onhand orders`, the backtest and the order plan make one decision in one way."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from onhand import Laws
from onhand.backtest.planning import follow, planner
from onhand.registry import POLICIES
from tasks.backtest.replay import prepare_backtest
from tasks.runtime.batch import read_batch
from tests.support import MONDAY, weekly
from tests.workbench import workbench

WEEKS, START, DAY = 26, 13, timedelta(days=1)
ITEMS = """\
sku,supplier,cost,pack_size,moq,lead_time,lead_time_sd,like,active,max_order,storage_capacity,shelf_life
PACKS,,2,6,,1,,,yes,12,,
LEAST,,2,,15,2,,,yes,,,
LATE,,2,4,,2,2,,yes,,,
SHARED1,Acme,10,2,,1,,,yes,,,
SHARED2,Acme,10,,,1,,,yes,,14,
STOPS,,1,,30,1,,,yes,,,
NEW,,2,,,1,,PACKS,yes,,,
SHUT,Eastport,2,,,1,,,yes,,,
GONE,,2,,,1,,,no,,,
EVEN,Fortnightly,2,,,1,,,yes,,,
FRESH,Acme,2,3,,1,,,yes,,,2 weeks
"""
# Its order days are in the even weeks, and the one in its closure moves to week 21.
SUPPLIERS = f"""\
supplier,min_order_value,review,next_order_date
Acme,120,,
Fortnightly,,2,{MONDAY + timedelta(weeks=2)}
"""


def histories():
    random = np.random.default_rng(1)
    sales = {
        name: 1 + random.poisson(3, WEEKS)
        for name in ("PACKS", "LEAST", "LATE", "STOPS", "NEW", "GONE")
    }
    sales |= {name: random.poisson(2, WEEKS) for name in ("SHARED1", "SHARED2")}
    sales["SHUT"] = 1 + random.poisson(3, WEEKS)
    sales["EVEN"] = 1 + random.poisson(3, WEEKS)
    sales["FRESH"] = random.poisson(3, WEEKS)
    sales["STOPS"][START:], sales["NEW"][: START - 2] = 0, 0
    return {name: units.tolist() for name, units in sorted(sales.items())}


def week(number):
    return MONDAY + timedelta(weeks=number)


@pytest.mark.parametrize("policy", POLICIES)
def test_weekly_runs_place_the_orders_that_the_backtest_placed(policy, tmp_path):
    sales = histories()
    names = [name for name in sales if name != "GONE"]
    fresh, older = names.index("FRESH"), 0  # its units that are in their last week
    settings = {"policy": policy, "review": 1, "period": "week", "demand_model": "moments"}
    settings |= {"comparison_targets": "none"}
    files = {"items": ITEMS, "suppliers": SUPPLIERS}
    files["events"] = f"start,end,supplier,uplift\n{week(17)},{week(20) - DAY},Eastport,closed\n"
    files["events"] += f"{week(20)},{week(21) - DAY},Fortnightly,closed\n"

    with workbench(tmp_path / "replay", **settings) as bench:
        run = bench.plan(weekly(sales), **files)
        setup = prepare_backtest(run, "week", [])
        batch = read_batch(run.store, range(len(sales)), history=True)
        replay = setup.replay_of(batch, batch.items["active"].to_numpy())
        if replay.terms.lead_times is None:  # the policy plans for a fixed one, but orders run late
            late = Laws.from_samples(
                replay.terms.lead_time[:, np.newaxis] + np.outer(np.equal(names, "LATE"), [0, 2, 2])
            )
            replay = replace(replay, terms=replace(replay.terms, lead_times=late))
        targets = replay.terms.target[:, np.newaxis]
        (record,) = follow(replay, planner(replay, "moments", targets, setup.models, as_live=True))

    seen, was_late = set(), False
    with workbench(tmp_path / "live", **settings) as bench:
        on_its_way = []  # item, units, due week, week of arrival
        for now in range(START, WEEKS):
            bench.plan(
                weekly({name: units[:now] for name, units in sales.items()}), scored=False, **files
            )
            if now == START:
                levels = bench.table("policy").filter(pl.col("sku") != "GONE").sort("sku")
                full = pl.col("order_up_to").fill_null(
                    pl.col("reorder_point") + pl.col("order_quantity")
                )
                shelf = levels.select(full).to_series().to_numpy().astype(float)
            for item, units, _, arrival in on_its_way:
                shelf[item] += units * (arrival == now)
            on_its_way = [order for order in on_its_way if order[3] > now]
            if now > START:
                lines = [(names[item], units, week(due)) for item, units, due, _ in on_its_way]
                lots = [(name, None, units) for name, units in zip(names, shelf, strict=True)]
                lots[fresh] = "FRESH", week(now + 2) - DAY, shelf[fresh] - older
                lots += [("FRESH", week(now + 1) - DAY, older), ("GONE", None, 0)]
                bench.orders(
                    pl.DataFrame(lots, ["sku", "expiry_date", "on_hand"], orient="row"),
                    pl.DataFrame(lines, ["sku", "quantity", "due_date"], orient="row"),
                    as_of=week(now),
                )
                proposed = dict(bench.table("order_proposals")["sku", "order_quantity"].rows())
                assert proposed.pop("GONE") == 0
                assert proposed == dict(zip(names, record.ordered[now - START], strict=True)), now
                seen |= set(bench.table("purchase_orders")["status"])
                was_late |= bench.table("overdue_orders").height > 0
                for item in np.flatnonzero([proposed[name] for name in names]):
                    units, wait = proposed[names[item]], replay.real_lead_times[item, now - START]
                    sent = 20 if names[item] == "SHUT" and 17 <= now < 20 else now
                    shelf[item] += units * (wait == 0)
                    if wait:
                        due = sent + int(replay.terms.lead_time[item])
                        on_its_way.append((item, units, due, sent + wait))
            shelf = np.maximum(shelf - [sales[name][now] for name in names], 0)
            wasted = max(older - sales["FRESH"][now], 0)
            older = shelf[fresh] = shelf[fresh] - wasted
            assert wasted == record.wasted[now - START, fresh]
            assert shelf.tolist() == record.on_hand[now - START].tolist()
    assert record.wasted.sum() > 0 and was_late and "topped_up" in seen
    order_weeks = set(START + np.flatnonzero(record.ordered[:, names.index("EVEN")]))
    assert len(order_weeks) > 2 and order_weeks <= {14, 16, 18, 21, 22, 24}


def test_adding_an_item_changes_no_other_items_order_plan(tmp_path):
    def planned(sales):
        with workbench(tmp_path / str(len(sales)), demand_model="moments", plan=8) as bench:
            bench.plan(weekly(sales), items=ITEMS)
            bench.orders(pl.DataFrame({"sku": list(sales), "on_hand": 5}), as_of=week(WEEKS))
            return bench.table("order_plan").filter(pl.col("sku") != "AAA").drop("run_id")

    before = planned(histories())
    assert before["expected_order"].sum() > 0
    assert_frame_equal(planned({"AAA": [3, 9] * 13} | histories()), before, check_exact=True)
