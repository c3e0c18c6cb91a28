"""The least-cost policies against the optima of Zipkin's 32 lost-sales cases (holding cost 1).

python -m benchmarks.lost_sales_costs
"""

from pathlib import Path

import numpy as np
import polars as pl
from scipy import stats

from onhand import Laws
from onhand.policies.projected.orders import projected_orders
from onhand.policies.terms import Terms
from onhand.stock.state import Stock

CASES = Path(__file__).parents[1] / "tests" / "maths" / "reference" / "lost_sales_costs.csv"
MEAN = 5
VARIANCES = {"poisson": 5, "geometric": 30}
_DEMANDS = {"poisson": stats.poisson(MEAN), "geometric": stats.nbinom(1, 1 / (1 + MEAN))}
_WARM_UP = 15


def cost_terms(count: int, penalty: float, lead_time: int, **others: float) -> Terms:
    costs = {"objective": "cost", "holding_cost": 1, "shortage_cost": penalty}
    return Terms.of(count, review=1, lead_time=lead_time, **costs, **others)  # type: ignore[arg-type]


def projected_cost(
    demand: str, penalty: float, lead_time: int, shelves: int = 1000, **others: float
) -> tuple[float, float]:
    """The mean cost of a period over `shelves` simulations of 100 periods, and its standard error.

    Each period is charged its expected cost given its opening stock, which removes most noise.
    """
    law, random = _DEMANDS[demand], np.random.default_rng(0)
    laws = Laws.from_moments(np.full(shelves, MEAN), VARIANCES[demand])
    terms = cost_terms(shelves, penalty, lead_time, **others)
    left = np.concatenate(([0], law.cdf(np.arange(999)).cumsum()))
    expected = left + penalty * (MEAN - np.arange(1000) + left)
    shelf, arriving = np.zeros(shelves), np.full((shelves, lead_time), float(MEAN))
    costs = []
    for _ in range(_WARM_UP + 100):
        order = projected_orders([laws], Stock.with_pipeline(shelf, arriving), terms).ordered
        delivery, *later = np.column_stack((arriving, order)).T
        opening, arriving = shelf + delivery, np.reshape(later, (lead_time, shelves)).T
        costs.append(expected[opening.astype(int)] + np.nan_to_num(terms.order_cost) * (order > 0))
        shelf = np.maximum(opening - law.rvs(shelves, random_state=random), 0)
    means = np.mean(costs[_WARM_UP:], axis=0)
    return means.mean(), means.std() / np.sqrt(shelves)


def best_level_cost(demand: str, penalty: float, lead_time: int) -> float:
    """The cost of the best order-up-to level, as `onhand evaluate --objective cost` gives it."""
    laws, terms = Laws.from_moments(MEAN, VARIANCES[demand]), cost_terms(1, penalty, lead_time)
    return terms.policy.answer(laws, terms, {}, None)["expected_cost"]


def main() -> None:
    rows = []
    for case in pl.read_csv(CASES).to_dicts():
        asked = case["demand"], case["p"], case["lead_time"]
        cost, error = projected_cost(*asked)
        laws, terms = Laws.from_moments(MEAN, VARIANCES[asked[0]]), cost_terms(1, *asked[1:])
        planned = terms.policy.plan(laws, terms)["expected_cost"].item()
        rows.append(
            case
            | {"evaluate_off": best_level_cost(*asked) - case["best_base_stock"]}
            | {"run_off": planned - case["best_base_stock"]}
            | {"projected_gap_%": 100 * (cost / case["optimal"] - 1), "error_%": 100 * error / cost}
        )
    table = pl.DataFrame(rows)
    with pl.Config(tbl_rows=-1, tbl_cols=-1, tbl_width_chars=140, float_precision=3):
        print(table)
    gaps = table["projected_gap_%"].to_numpy()
    for name in ("evaluate", "run"):
        print(f"Best S, in {name}: at most {table[f'{name}_off'].abs().max():.3f} off")
    print(f"Projected: {gaps.mean():.2f}% above the optimum on average, {gaps.max():.2f}% at worst")


if __name__ == "__main__":
    main()
