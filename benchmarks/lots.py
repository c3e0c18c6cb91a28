"""The time to plan an item at each volume, and the error from counting its demand in lots.

python -m benchmarks.lots
"""

import time

import numpy as np

import onhand
from onhand import Laws

TARGETS = [0.6, 0.8, 0.9, 0.95, 0.99, 0.999]
# The range of the standard deviation, as a multiple of the mean.
SHAPES = {"Steady": (0.01, 0.1), "Usual": (0.1, 0.7), "Erratic": (0.7, 2), "Lumpy": (2, 20)}
CASES = 100


def milliseconds(mean: float, spread: float, review: int, lead_time: int) -> float:
    """CPU time for one item's level, and every method's at four targets, as in a run."""
    means = mean * np.linspace(0.9, 1.1, 30)
    laws = Laws.from_moments(means, means + (spread * means) ** 2)
    start = time.process_time()
    onhand.plan(laws, target=0.95, review=review, lead_time=lead_time)
    onhand.compare_methods(laws, targets=[0.6, 0.75, 0.9, 0.95], review=review, lead_time=lead_time)
    return (time.process_time() - start) / len(laws) * 1e3


def errors(laws: Laws, long: bool, random: np.random.Generator) -> list[float]:
    """The largest errors in level, CSL and fill rate, against counting in single units.

    An error of one unit in the level is not counted.
    """
    review, target = random.integers(1, 5, len(laws)), random.choice(TARGETS, len(laws))
    lead_time = review + random.integers(1, 9, len(laws)) if long else random.integers(review + 1)
    worst = []
    for method in ("csl_lost_sales", "fill_rate_lost_sales"):
        found, exact = (
            onhand.plan(
                laws, target=target, review=review, lead_time=lead_time, method=method, exact=exact
            )
            for exact in (False, True)
        )
        truth = onhand.evaluate_many(laws, found.order_up_to, review, lead_time, exact=True)
        units = np.abs(found.order_up_to - exact.order_up_to)
        level = np.where(units > 1, units / np.maximum(exact.order_up_to, 1), 0)
        gaps = found.csl - truth.csl_lost_sales, found.fill_rate - truth.fill_rate_lost_sales
        worst.append([level.max(), *np.abs(gaps).max(axis=1)])
    return list(np.max(worst, axis=0))


def main() -> None:
    milliseconds(2, 0.5, 2, 1), milliseconds(2000, 0.5, 2, 1)  # compiles the kernels
    means = (2, 20, 200, 20_000, 2_000_000)
    print(f"| ms an item at a mean of | {' | '.join(f'{mean:,}' for mean in means)} |")
    print(f"|---|{'---:|' * len(means)}")
    for spread, review, lead_time in ((0.5, 2, 1), (0.5, 1, 6), (3, 2, 1), (0, 2, 1)):
        costs = " | ".join(f"{milliseconds(m, spread, review, lead_time):.2f}" for m in means)
        demand = f"Deviation {spread} × mean" if spread else "Poisson"
        print(f"| {demand}, R = {review}, L = {lead_time} | {costs} |", flush=True)

    random, kinds = np.random.default_rng(0), {}
    for name, shape in SHAPES.items():
        spread = np.exp(random.uniform(*np.log(shape), CASES))
        mean = random.uniform(300, 2500, CASES) / np.maximum(spread**2 / 2, 1)
        kinds[name] = Laws.from_moments(mean, (mean * spread) ** 2)
    kinds["Empirical, 104 points"] = Laws.from_samples(random.gamma(2, 1500, (30, 104)).round())
    print("\n| Demand | L | Level | CSL | Fill rate |\n|---|---|---:|---:|---:|")
    for name, laws in kinds.items():
        for long in (False, True):
            level, csl, fill_rate = errors(laws, long, random)
            times = "> R" if long else "≤ R"
            print(f"| {name} | {times} | {level:.2%} | {csl:.5f} | {fill_rate:.5f} |", flush=True)


if __name__ == "__main__":
    main()
