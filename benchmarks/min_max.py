"""Min-max: the error of its approximations against long simulations, and its time per item.

python -m benchmarks.min_max [--cases 300] [--periods 2000000]
"""

import argparse
import time
from typing import Any

import numpy as np

import onhand
from onhand import Binomial, Discrete, Law, Laws, NegativeBinomial, Poisson

_FEWEST_CYCLES = 200_000  # with fewer, the simulation's own noise would hide the error


def random_law(random: np.random.Generator) -> Law:
    mean, kind = random.lognormal(0.5, 2), random.integers(5)
    if kind == 0:
        return Poisson(mean)
    if kind == 1:
        return Binomial(size := int(1.3 * mean) + 1, mean / size)
    if kind == 2:
        sizes = random.choice(np.arange(1, 8 + int(6 * mean)), 3, replace=False)
        return Discrete(random.dirichlet([6, 1, 1, 1]), [0, *sizes])
    return NegativeBinomial(mean, mean * (1.2 + random.lognormal(1, 1.4)))


def errors(cases: int, periods: int) -> None:
    random = np.random.default_rng(2)
    rows: dict[bool, list[list[float]]] = {False: [], True: []}
    for case in range(cases):
        law, review, lead = random_law(random), random.choice([1, 1, 2, 4]), 2 ** random.integers(5)
        late = Discrete(random.dirichlet([3, 3, 2, 1]), [lead // 2, lead, lead + 1, 2 * lead + 2])
        varies = case % 2 == 1
        lead_time = late if varies else Discrete([1], [lead])
        rules: dict[str, Any] = {
            "pack_size": random.choice([1, 1, 6, int(3 * law.mean) + 1, 400]),
            "min_order": random.choice([0, 0, 5 * law.mean, 40 * law.mean, 1000]),
            "shortage": random.choice(["lost-sales", "lost-sales", "backorder"]),
        }
        goal = {
            "target": random.choice([0.9, 0.95]),
            "measure": random.choice(["csl", "fill-rate"]),
        }
        found = onhand.plan_min_max(
            Laws.of([law]), review=review, lead_time=lead_time, **goal, **rules
        )
        if found.exact[0]:
            continue
        replayed = onhand.simulate_min_max(
            onhand.sample(law, periods, seed=case),
            *(found.reorder_point, found.order_up_to, review, round(lead_time.mean)),
            lead_times=Laws.of([lead_time]) if varies else None,
            **rules,
        )
        if replayed.cycles[0] >= _FEWEST_CYCLES:
            pairs = (found.csl, replayed.csl), (found.fill_rate, replayed.fill_rate)
            service = [ours[0] - true[0] if ours[0] >= 0.9 else np.nan for ours, true in pairs]
            rows[varies].append([*service, found.on_hand[0] / replayed.mean_on_hand[0] - 1])
    print("| Lead time | Cases | CSL: mean, worst | Fill rate: mean, worst | Stock: worst |")
    print("|---|---:|---:|---:|---:|")
    for varies, found_errors in rows.items():
        mean, worst = (f(np.abs(found_errors), axis=0) for f in (np.nanmean, np.nanmax))
        print(
            f"| {'Varies, with overtaking' if varies else 'Fixed'} | {len(found_errors)} | "
            f"{mean[0]:.4f}, {worst[0]:.4f} | {mean[1]:.4f}, {worst[1]:.4f} | {worst[2]:.1%} |"
        )


def print_times() -> None:
    """Time slow movers drawn as in `benchmarks.kernels`, for a CSL of 95% under lost sales."""
    random, count = np.random.default_rng(1), 1000
    mean = np.minimum(random.lognormal(-1, 1.4, count), 100)
    variance = mean * (1.11 + random.gamma(1.2, 1.2, count))
    packs = {
        "pack_size": random.choice([1, 6, 12], count),
        "min_order": random.choice([0, 10, 50], count),
    }
    cases: dict[str, tuple[float, dict[str, Any]]] = {
        "R = 2, L = 1": (1, {}),
        "With packs and minimums": (1, packs),
        "With a minimum of a million": (1, {"min_order": 10**6}),
        "With an order cost": (1, {"holding_cost": 0.1, "order_cost": 10}),
        "R = 1, L = 4, packs and minimums": (1, {"review": 1, "lead_time": 4, **packs}),
        "R = 1, L = 4": (1, {"review": 1, "lead_time": 4}),
        "R = 1, L from 1 to 4": (1, {"review": 1, "lead_time": Discrete([0, 0.3, 0.4, 0.2, 0.1])}),
        "R = 2, L = 1, a thousand times the volume": (1e3, {}),
        "A billion times": (1e9, {}),
    }
    print("\n| Items | CPU time ÷ the first row's | µs an item | Exact |\n|---|---:|---:|---:|")
    first = 0.0
    for name, (scale, rules) in cases.items():
        laws, started = Laws.from_moments(mean * scale, variance * scale), time.process_time()
        found = onhand.plan_min_max(laws, target=0.95, **{"review": 2, "lead_time": 1, **rules})
        taken = (time.process_time() - started) / count
        first = first or taken
        print(f"| {name} | {taken / first:.1f} | {taken * 1e6:,.0f} | {found.exact.mean():.0%} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=300)
    parser.add_argument("--periods", type=int, default=2_000_000)
    arguments = parser.parse_args()
    errors(arguments.cases, arguments.periods)
    print_times()


if __name__ == "__main__":
    main()
