"""The long-run cost of least-cost orders for goods that expire, against the known optimum.

    python -m benchmarks.perishable_costs

The cost is exact: it comes from the Markov chain of the stock's ages under those orders.
"""

import csv
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import sparse, stats

import onhand
from onhand._compiler import Floats, Ints
from onhand.policies.projected.orders import projected_orders
from onhand.policies.terms import Terms
from onhand.stock.lots import Lots
from onhand.stock.state import Stock

CASES = Path(__file__).parents[1] / "tests/maths/reference" / "perishable_costs.csv"
_MOST = 60  # no order or lot comes near this, and a higher demand empties any shelf


def cases() -> Iterator[dict[str, str]]:
    with CASES.open(encoding="utf-8") as file:
        yield from csv.DictReader(file)


def demand_of(case: dict[str, str]) -> Floats:
    """The pmf, with its tail in the last entry."""
    mean, units = float(case["mean"]), np.arange(_MOST)
    if case["demand"] == "rounded gamma":
        below = stats.gamma.cdf(units + 0.5, mean)
    elif case["demand"] == "poisson":
        below = stats.poisson.cdf(units, mean)
    else:
        share = mean / float(case["variance"])
        below = stats.nbinom.cdf(units, mean * share / (1 - share), share)
    return np.diff(below, prepend=0, append=1)


def orders_in(states: Ints, case: dict[str, str]) -> Ints:
    """A state has the units with 1, 2, … periods of life, and then the deliveries to come."""
    life, purchase = int(case["shelf_life"]), float(case["purchase"])
    terms = Terms.of(
        len(states),
        review=1,
        lead_time=int(case["lead_time"]),
        shelf_life=life,
        objective="cost",
        holding_cost=max(float(case["holding"]), 1e-7),
        shortage_cost=float(case["shortage"]) - purchase,
        waste_cost=float(case["waste"]) + purchase,
    )
    item, age = np.nonzero(states[:, :life])
    arriving = np.column_stack((np.zeros(len(states)), states[:, life:]))
    stock = Stock.with_pipeline(states[:, :life].sum(axis=1), arriving)
    stock = replace(stock, lots=Lots.of(item, states[item, age], age + 1))
    laws = onhand.Laws.of([onhand.Discrete(demand_of(case))]).take(np.zeros(len(states)))
    return projected_orders([laws], stock, terms).ordered.astype(np.int64)


def long_run_cost(case: dict[str, str]) -> float:
    life, pmf = int(case["shelf_life"]), demand_of(case)
    shape, demand = (_MOST,) * (life + int(case["lead_time"]) - 1), np.arange(len(pmf))
    known, new = np.zeros(0, np.int64), np.zeros(1, np.int64)
    costs, targets = [], []
    while len(new):
        states = np.column_stack(np.unravel_index(new, shape))
        order, totals = orders_in(states, case), states[:, :life].cumsum(axis=1)
        left = np.diff((totals[:, np.newaxis] - demand[:, np.newaxis]).clip(min=0), prepend=0)
        lost = (demand - totals[:, -1:]).clip(min=0)
        paid = float(case["shortage"]) * lost + float(case["waste"]) * left[..., 0]
        paid += float(case["holding"]) * left[..., 1:].sum(axis=2)
        costs.append(paid @ pmf + float(case["purchase"]) * order)
        coming = np.column_stack((states[:, life:], order)).T[:, :, np.newaxis]
        targets.append(np.ravel_multi_index((*np.moveaxis(left, 2, 0)[1:], *coming), shape))
        known = np.concatenate((known, new))
        new = np.setdiff1d(targets[-1], known)
    by_code = np.argsort(known)
    to = by_code[np.searchsorted(known, np.concatenate(targets).ravel(), sorter=by_code)]
    source = np.repeat(np.arange(len(known)), len(pmf))
    moves = sparse.csr_array((np.tile(pmf, len(known)), (to, source)), (len(known),) * 2)
    chances = np.full(len(known), 1 / len(known))
    for _ in range(500):
        chances = (chances + moves @ chances) / 2
    return float(chances @ np.concatenate(costs))


def main() -> None:
    print("| Demand | Life | L | Waste cost | Optimum | Best S | Projected |\n" + "|---" * 7 + "|")
    for case in cases():
        best = float(case["optimal_cost"])
        gaps = (cost / best - 1 for cost in (float(case["best_S_cost"]), long_run_cost(case)))
        given = (case[name] for name in ("demand", "shelf_life", "lead_time", "waste"))
        print("|", " | ".join([*given, f"{best:.2f}", *(f"{gap:+.2%}" for gap in gaps)]), "|")


if __name__ == "__main__":
    main()
