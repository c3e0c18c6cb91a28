"""The exact lost-sales level against SciPy's textbook quantile, on one thread and on two.

python -m benchmarks.kernels
"""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from scipy import stats

import onhand

ITEMS, BATCH, REPEATS = 200_000, 10_000, 7
REVIEW, LEAD_TIME, TARGET = 2, 1, 0.95


def clocks() -> np.ndarray:
    return np.array([time.perf_counter(), time.process_time()])


def best_times(jobs: dict[str, Callable[[], object]]) -> dict[str, np.ndarray]:
    """Each job's least wall and CPU time. They take turns, so other load affects them equally."""
    best = {name: np.full(2, np.inf) for name in jobs}
    for _ in range(REPEATS):
        for name, job in jobs.items():
            start = clocks()
            job()
            best[name] = np.minimum(best[name], clocks() - start)
    return best


def main() -> None:
    random = np.random.default_rng(0)
    mean = np.minimum(random.lognormal(-1, 1.4, ITEMS), 100)
    variance = mean * (1.11 + random.gamma(1.2, 1.2, ITEMS))

    def textbook() -> object:
        size = (REVIEW + LEAD_TIME) * mean**2 / (variance - mean)
        return stats.nbinom.ppf(TARGET, size, mean / variance)

    def exact(items: slice) -> onhand.Plan:
        laws = onhand.Laws.from_moments(mean[items], variance[items])
        return onhand.plan(laws, target=TARGET, review=REVIEW, lead_time=LEAD_TIME)

    batches = [slice(start, start + BATCH) for start in range(0, ITEMS, BATCH)]
    with ThreadPoolExecutor(2) as pool:
        times = best_times(
            {
                "scipy": textbook,
                "one": lambda: [exact(batch) for batch in batches],
                "two": lambda: list(pool.map(exact, batches)),
            }
        )
    best = {name: wall for name, (wall, _) in times.items()}
    print(f"{ITEMS:,} distinct items, R = {REVIEW}, L = {LEAD_TIME}, CSL {TARGET}")
    print(f"scipy.stats.nbinom.ppf  {best['scipy']:.3f} s")
    print(f"exact, one thread       {best['one']:.3f} s  {best['one'] / best['scipy']:.2f}× SciPy")
    print(f"exact, two threads      {best['two']:.3f} s  {best['one'] / best['two']:.2f}× as fast")
    print(f"In CPU time, one thread takes {times['one'][1] / times['scipy'][1]:.2f}× SciPy.")


if __name__ == "__main__":
    main()
