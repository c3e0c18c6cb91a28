"""A centre and its stores simulated in the plainest way, sharing no code with onhand."""

import re
from dataclasses import dataclass

import numpy as np
from scipy import stats

UNITS = np.arange(400)


def pmf_of(mean, dispersion=1):
    if dispersion == 1:
        return stats.poisson.pmf(UNITS, mean)
    return stats.nbinom.pmf(UNITS, mean / (dispersion - 1), 1 / dispersion)


def named_pmf(name):
    """`P(3)`, `floor(U(0;6))` or `floor(N(3;1))`, which is clipped at 0."""
    numbers = [float(number) for number in re.findall(r"[\d.]+", name)]
    if name.startswith("P"):
        return pmf_of(*numbers)
    family = stats.uniform if "U" in name else stats.norm
    return np.diff(family.cdf(UNITS + 1, *numbers), prepend=0)


def over(pmf, periods):
    total = (UNITS == 0).astype(float)
    for _ in range(periods):
        total = np.convolve(total, pmf)[: len(UNITS)]
    return total


def service_by_position(pmf, review, lead_time, by_cost=False):
    """The CSL of the cycle that a position leads to; or by cost, the chance of no shortage."""
    if by_cost:
        return np.cumsum(over(pmf, review + lead_time))
    cycle = over(pmf, review)
    by_opening_stock = (np.cumsum(cycle) - cycle[0]) / (1 - cycle[0])
    return np.convolve(over(pmf, lead_time), by_opening_stock)[: len(UNITS)]


@dataclass
class Outcome:
    csl: np.ndarray
    pooled_csl: float
    fill_rate: float
    held: np.ndarray  # the centre first
    short: float


def simulate(
    pmfs,
    levels,
    *,
    lead_times,
    centre_review=1,
    review=1,
    packs=None,
    backorder=False,
    by_cost=False,
    runs=300,
    periods=400,
):
    """`levels`, `lead_times` and `packs` start with the centre's. Scarce stock goes a pack at a
    time to the store with the worst service."""
    random, count, run = np.random.default_rng(0), len(pmfs), np.arange(runs)
    packs = np.ones(count + 1) if packs is None else np.array(packs)
    levels, warm_up = np.array(levels), 24
    service = np.array(
        [service_by_position(p, review, lead_times[1 + i], by_cost) for i, p in enumerate(pmfs)]
    )
    demand = np.stack([random.choice(UNITS, (periods, runs), p=p / p.sum()) for p in pmfs], axis=2)
    shelf = np.zeros((runs, count + 1))
    shelf[:, 0] = levels[0] // packs[0] * packs[0]
    arrivals = np.zeros((periods + max(lead_times) + 1, runs, count + 1))
    served, held, short = np.zeros(demand.shape), np.zeros(count + 1), 0.0
    for now in range(periods):
        shelf += arrivals[now]
        position = shelf + arrivals[now + 1 :][: max(lead_times)].sum(axis=0)
        sent, stores = np.zeros((runs, count + 1)), position[:, 1:]
        while now % review == 0:
            lifted = stores + sent[:, 1:]
            asks = (lifted < levels[1:]) & (packs[1:] <= shelf[:, :1])
            if not asks.any():
                break
            served_so = np.where(lifted < 0, lifted, service[range(count), lifted.astype(int)])
            neediest = 1 + np.where(asks, served_so, 2).argmin(axis=1)
            units = packs[neediest] * asks.any(axis=1)
            sent[run, neediest] += units
            shelf[:, 0] -= units
        if now % centre_review == 0:
            sent[:, 0] = np.ceil((levels[0] - position.sum(axis=1)).clip(0) / packs[0]) * packs[0]
        for place, lead_time in enumerate(lead_times):
            (arrivals[now + lead_time] if lead_time else shelf)[:, place] += sent[:, place]
        served[now] = np.minimum(shelf[:, 1:].clip(0), demand[now])
        shelf[:, 1:] -= demand[now] if backorder else served[now]
        if now >= warm_up:
            held += shelf.clip(0).mean(axis=0)
            short += ((-shelf).clip(0) if backorder else demand[now] - served[now]).sum() / runs
    cycles, failed = np.zeros((2, count))
    for store in range(count):
        first = warm_up + lead_times[1 + store]
        whole = slice(first, first + (periods - first) // review * review)
        asked, got = (a[whole, :, store].reshape(-1, review, runs).sum(1) for a in (demand, served))
        cycles[store], failed[store] = (asked > 0).sum(), (got < asked).sum()
    scored = periods - warm_up
    return Outcome(
        1 - failed / cycles,
        1 - failed.sum() / cycles.sum(),
        served[warm_up:].sum() / demand[warm_up:].sum(),
        held / scored,
        short / scored,
    )
