"""The error of the approximation for lost sales with L > R.

python -m benchmarks.long_lead_times

Each case is checked against the exact chain where that is small, and otherwise against a long
simulation.
"""

import itertools

import numpy as np
import polars as pl

import onhand
from onhand import Binomial, Discrete, NegativeBinomial, Poisson

LAWS: dict[str, list[onhand.Law]] = {
    "Slow": [Poisson(0.08), Poisson(0.7), NegativeBinomial(0.3, 0.8)],
    "Steady": [Poisson(3), Poisson(40), Binomial(8, 0.75), NegativeBinomial(15, 90)],
    "Lumpy": [
        NegativeBinomial(0.8, 6),
        NegativeBinomial(2, 80),
        NegativeBinomial(9, 300),
        NegativeBinomial(60, 90_000),
    ],
    "Empirical": [
        Discrete([0.6, 0.2, 0.1, 0.1]),
        Discrete([0.8, 0.15, 0.05], units=[0, 6, 24]),
        Discrete([0.85, 0.06, 0.05, 0.03, 0.01], units=[0, 1, 4, 15, 100]),
        Discrete([0.3, 0.4, 0.2, 0.1], units=[2, 5, 11, 40]),
    ],
}
TIMES = [(1, 2), (1, 5), (1, 12), (1, 33), (2, 5), (4, 6), (7, 10), (4, 33)]
FILL_RATES = [0.5, 0.7, 0.85, 0.9, 0.93, 0.97]
REPLAYS = 40


def simulated(
    demand: np.ndarray, level: int, review: int, lead_time: int, known: onhand.Evaluation
) -> list[float]:
    """The simulated fill rate, its standard error and the CSL.

    The backorder figures, whose true values are known, serve as control variates.
    """
    lost, owed = (
        onhand.simulate(demand, level, review, lead_time, shortage=rule)
        for rule in ("lost-sales", "backorder")
    )

    def with_control(values: np.ndarray, noise: np.ndarray) -> np.ndarray:
        return values - noise * (np.polyfit(noise, values, 1)[0] if noise.std() > 1e-4 else 0)

    fill_rate = with_control(lost.fill_rate, owed.fill_rate - known.fill_rate_teunter)
    csl = with_control(lost.csl, owed.csl - known.csl_pi)
    return [fill_rate.mean(), fill_rate.std(ddof=2) / REPLAYS**0.5, csl.mean()]


def errors(kind: str, law: onhand.Law) -> list[dict[str, object]]:
    periods = int(np.clip(12_000 * law.variance / law.mean**2, 30_000, 300_000))
    demand = onhand.sample(law, REPLAYS * periods, seed=0).reshape(REPLAYS, -1)
    rows: list[dict[str, object]] = []
    for (review, lead_time), target in itertools.product(TIMES, FILL_RATES):
        times = review, lead_time
        level = onhand.order_up_to(law, target, *times, "fill_rate_lost_sales", max_states=0)
        approximate = onhand.evaluate(law, level, *times, max_states=0)
        chain = onhand.evaluate(law, level, *times)
        fill_rate, noise, csl = chain.fill_rate_lost_sales, 0.0, chain.csl_lost_sales
        if not chain.exact:
            fill_rate, noise, csl = simulated(demand, level, *times, approximate)
        rows.append(
            {
                "kind": kind,
                "high": bool(fill_rate >= 0.9),
                "fill_rate": abs(approximate.fill_rate_lost_sales - fill_rate),
                "csl": abs(approximate.csl_lost_sales - csl),
                "backorder": abs(approximate.fill_rate_teunter - fill_rate),
                "noise": noise,
            }
        )
    return rows


def main() -> None:
    cases = pl.DataFrame([row for kind in LAWS for law in LAWS[kind] for row in errors(kind, law)])
    print("| Demand | True fill rate | Cases | Fill rate | CSL | Backorder formula's fill rate |")
    print("|---|---|---:|---:|---:|---:|")
    for high, kind in itertools.product((True, False), LAWS):
        group = cases.filter(kind=kind, high=high)
        worst = " | ".join(f"{group[name].max():.4f}" for name in ("fill_rate", "csl", "backorder"))
        print(f"| {kind} | {'0.9 or more' if high else '0.5 to 0.9'} | {group.height} | {worst} |")
    noise = cases.filter(high=True)["noise"].max()
    print(f"\nFrom 0.9 up, a simulated fill rate has a standard error of at most {noise:.4f}.")


if __name__ == "__main__":
    main()
