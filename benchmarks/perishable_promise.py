"""The service and waste that a plan publishes for goods that expire, against a simulation.

    python -m benchmarks.perishable_promise

The simulation follows every unit for 300,000 periods, and takes only the orders from onhand.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

import onhand
from onhand.policies.policy import Parameters
from onhand.policies.terms import Terms
from onhand.stock.lots import Lots
from onhand.stock.state import Stock
from tests.maths.ageing import simulated

DEMANDS = (onhand.Poisson(0.5), onhand.Poisson(2), onhand.NegativeBinomial(1.5, 4))


def orders_of(planned: Parameters, laws: onhand.Laws, terms: Terms) -> Callable[..., int]:
    def order_for(shelf: tuple[int, tuple[int, ...]], arriving: tuple[int, ...]) -> int:
        owed, (lives, units) = shelf[0], np.unique(shelf[1], return_counts=True)
        stock = Stock.with_pipeline(np.array([units.sum() - owed]), np.array([[*arriving, 0]]))
        stock = replace(stock, lots=Lots.of(np.zeros(len(lives)), units, lives))
        return int(terms.policy.order(planned, stock, [laws], terms).ordered.item())

    return order_for


def promised_and_simulated(demand: onhand.Law, periods: int, **given: Any) -> np.ndarray:
    """Two rows, each with the CSL, the fill rate, the stock and the waste."""
    laws, terms = onhand.Laws.of([demand]), Terms.of(1, **given)
    planned = terms.policy.plan(laws, terms)
    names = ("csl", "fill_rate", "expected_on_hand", "expected_waste")
    found = simulated(
        orders_of(planned, laws, terms),
        onhand.sample(demand, periods, seed=1).astype(int),
        *(given["shelf_life"], given["review"], given["lead_time"]),
        backorder=terms.shortage == "backorder",
    )
    return np.array([[planned[name].item() for name in names], found])


def main() -> None:
    print("| Policy | Cases | Largest error in CSL | Largest error in waste |\n|---|---|---|---|")
    for policy in ("rs", "projected"):
        errors = []
        for demand, life, (review, lead) in product(DEMANDS, (2, 3, 4, 5), ((1, 1), (2, 1))):
            times = {"shelf_life": life, "review": review, "lead_time": lead}
            promised, found = promised_and_simulated(demand, 300_000, policy=policy, **times)
            errors.append((100 * (promised[0] - found[0]), promised[3] / found[3] - 1))
        csl, waste = np.abs(errors).max(axis=0)
        print(f"| {policy} | {len(errors)} | {csl:.2f} points | {waste:.1%} |")


if __name__ == "__main__":
    main()
