"""Twelve weeks of refresh, orders, decide and receive, against a shop that keeps its own books."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import polars as pl
import pytest

from tests.records.shop import TODAY, by_sku, week
from tests.support import weekly
from tests.workbench import workbench

WEEKS, PAST = 12, 16
# Acme takes orders every Monday, and Bolt every other Monday from the second.
REVIEW, LEAD_TIME, FIRST_ORDER = (
    {"Acme": 1, "Bolt": 2},
    {"Acme": 1, "Bolt": 3},
    {"Acme": 0, "Bolt": 1},
)
SUPPLIERS = (
    f"supplier,review,lead_time,order_days,next_order_date\nAcme,1,1,Mon,\nBolt,2,3,,{week(1)}\n"
)
MEANS = [0.4, 1, 3, 8, 25]
SUPPLIER = {f"{name}-{mean}": name for name in REVIEW for mean in MEANS}


@dataclass
class Order:
    sku: str
    units: float
    number: str
    placed: int
    due: int


def open_orders(orders, now):
    """The export lacks last week's orders. It has onhand's numbers, its own or none, by turns."""
    lines = [
        f"{one.sku},{one.units},{week(one.due)},"
        + (one.number, f"45{one.placed}", "")[one.placed % 3]
        for one in orders
        if one.placed < now - 1 and one.due > now
    ]
    return "\n".join(["sku,quantity,due_date,order_id", *lines]) + "\n"


def test_nothing_is_ordered_twice_and_the_scorecard_equals_a_count(tmp_path):
    random = np.random.default_rng(3)
    asked = {sku: random.poisson(float(sku[5:]), PAST + WEEKS).tolist() for sku in SUPPLIER}
    items = pl.DataFrame({"sku": list(SUPPLIER), "supplier": list(SUPPLIER.values())})
    on_hand = {sku: round(3 * float(sku[5:])) for sku in SUPPLIER}
    orders, changed = [], set()
    short, promised, forecast = {}, {}, {}
    with workbench(tmp_path, demand_model="moments", target=0.8) as shop:
        for now in range(WEEKS + 1):
            history = weekly({s: units[: PAST + now] for s, units in asked.items()}, week(-PAST))
            shop.plan(history, **({} if now else {"items": items, "suppliers": SUPPLIERS}))
            if now == WEEKS:
                break
            promised[now] = by_sku(shop, "policy", "csl")
            forecast[now] = by_sku(shop, "demand_profile", "distribution_mean")
            coming = defaultdict(float)
            for order in orders:
                on_hand[order.sku] += order.units * (order.due == now)
                coming[order.sku] += order.units * (order.due > now)

            stock = pl.DataFrame({"sku": list(on_hand), "on_hand": map(float, on_hand.values())})
            shop.orders(stock, open_orders(orders, now))
            lines = shop.table("order_proposals")
            assert by_sku(shop, "order_proposals", "on_order") == {s: coming[s] for s in SUPPLIER}

            # In two weeks the buyer halves a line.
            is_cut = (pl.col("sku") == "Acme-25") & (now in (3, 7))
            edited = lines.with_columns(pl.col("order_quantity") // (1 + is_cut.cast(int)))
            changed |= {("Acme-25", now)} if now in (3, 7) else set()
            for line in shop.decide(edited).lines.filter(pl.col("quantity") > 0).to_dicts():
                supplier = SUPPLIER[line["sku"]]
                due = now + LEAD_TIME[supplier]
                assert (now - FIRST_ORDER[supplier]) % REVIEW[supplier] == 0
                assert (line["decided_at"], line["due_date"]) == (week(now), week(due))
                orders.append(Order(line["sku"], line["quantity"], line["order_id"], now, due))
            for sku, units in asked.items():
                short[sku, now] = units[PAST + now] > on_hand[sku]
                on_hand[sku] = max(on_hand[sku] - units[PAST + now], 0)
        scorecard, recorded = shop.table("scorecard"), shop.table("decisions")

    assert recorded["quantity"].sum() == sum(order.units for order in orders)
    assert scorecard["period_start"].min() == TODAY and any(short.values())
    for now in range(WEEKS):
        cycles = []
        for sku, supplier in SUPPLIER.items():
            opened = now + 1 - REVIEW[supplier]
            placed, span = opened - LEAD_TIME[supplier], range(opened, now + 1)
            is_cycle = opened >= 0 and (placed - FIRST_ORDER[supplier]) % REVIEW[supplier] == 0
            if is_cycle and any(asked[sku][PAST + t] for t in span):
                served = not any(short[sku, t] for t in span)
                cycles.append((served, promised[max(placed, 0)][sku], (sku, placed) in changed))
        served, promises, is_changed = np.array(cycles).T
        demand = np.array([units[PAST + now] for units in asked.values()])
        expected = np.array([forecast[now][sku] for sku in asked])
        rival = np.array([np.mean(units[PAST + now - 12 : PAST + now]) for units in asked.values()])
        count = {
            "cycles": len(cycles),
            "delivered_csl": served.mean(),
            "promised_csl": promises.mean(),
            "demand": demand.sum(),
            "forecast": expected.sum(),
            "mae": abs(expected - demand).mean(),
            "rival_rmse": np.sqrt(((rival - demand) ** 2).mean()),
            "basis": "observed",
        }
        rows = scorecard.filter(period_start=week(now))
        assert rows.filter(segment="all").select(*count).to_dicts() == [pytest.approx(count)]
        assert rows.filter(segment="changed")["cycles"].sum() == is_changed.sum()
