"""Replaying a policy on given or sampled demand, period by period.

`demand` is an array of items × periods, or one item's periods; NaN marks a period that was not
observed, which neither sells nor counts. A policy's figures are one number, one per item, or an
array of items × periods whose column t holds what was planned from the periods before t.

Each item opens with a full shelf and nothing on order. Counting starts after the first lead time,
which no order could have affected, and then `warm_up` more periods.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from onhand._arrays import per_item, quantities, ratio, require, whole_numbers
from onhand._kernels import replay
from onhand._kernels.jit import Floats, Ints
from onhand.law import Binomial, Discrete, Law, NegativeBinomial
from onhand.methods import is_backorder


@dataclass(frozen=True, eq=False)
class Simulation:
    """What happened to each item. Sum the counts to pool items."""

    cycles: Ints  # from one delivery to the next, with demand
    served_cycles: Ints  # of those, the ones in which nothing was short
    units_asked: Floats
    units_served: Floats  # at once, from the shelf
    periods: Ints  # observed and counted
    mean_on_hand: Floats  # at the ends of those periods, before any delivery; NaN if none

    @property
    def csl(self) -> Floats:
        return ratio(self.served_cycles, self.cycles)

    @property
    def fill_rate(self) -> Floats:
        return ratio(self.units_served, self.units_asked)


def sample(demand: Law, periods: int, seed: int) -> Floats:
    """Draw one item's demand for `periods`."""
    random = np.random.default_rng(seed)
    if isinstance(demand, Discrete):
        units = random.choice(demand.units, periods, p=demand.pmf)
    elif isinstance(demand, Binomial):
        units = random.binomial(demand.size, demand.probability, periods)
    elif isinstance(demand, NegativeBinomial):
        size = demand.mean**2 / (demand.variance - demand.mean)
        units = random.negative_binomial(size, demand.mean / demand.variance, periods)
    else:
        units = random.poisson(demand.mean, periods)
    return units.astype(np.float64)


def simulate(
    demand: ArrayLike,
    order_up_to: ArrayLike,
    review: ArrayLike,
    lead_time: ArrayLike,
    *,
    shortage: str = "lost-sales",
    warm_up: ArrayLike = 0,
) -> Simulation:
    """Replay (R, S) over whole cycles. Reviews fall at the ends of periods R, 2R, and so on.

    >>> found = simulate([0, 3, 0, 2, 5], order_up_to=6, review=2, lead_time=1)
    >>> found.cycles.item(), found.served_cycles.item(), found.fill_rate.item()
    (2, 1, 0.9)
    """
    history = quantities(np.atleast_2d(demand), "demand")
    level = _schedule(order_up_to, "order_up_to", history, least=0)
    return _replay(
        history, level, np.zeros((len(history), 1)), review, lead_time, shortage, warm_up
    )


def simulate_sq(
    demand: ArrayLike,
    reorder_point: ArrayLike,
    order_quantity: ArrayLike,
    lead_time: ArrayLike,
    *,
    shortage: str = "lost-sales",
    warm_up: ArrayLike = 0,
) -> Simulation:
    """Replay (s, Q): each period, order the fewest lots of Q that lift the position above s.

    The shelf opens with s + Q. Every delivery ends a cycle, which was served if no unit was short
    and none is still owed.
    """
    history = quantities(np.atleast_2d(demand), "demand")
    point = _schedule(reorder_point, "reorder_point", history, least=0)
    quantity = _schedule(order_quantity, "order_quantity", history, least=1)
    return _replay(history, point, quantity, 1, lead_time, shortage, warm_up)


def _schedule(values: ArrayLike, name: str, history: Floats, least: int) -> Floats:
    array = np.array(values, dtype=np.float64, order="C")
    if array.ndim < 2:
        array = per_item(array, name, len(history))[:, np.newaxis].copy()
    elif array.shape != history.shape or array.shape[1] == 0:
        raise ValueError(
            f"{name} must have the shape of demand, {history.shape}: not {array.shape}"
        )
    require(np.isfinite(array) & (array >= least), name, f"finite and {least} or more", array)
    return array


def _replay(
    history: Floats,
    level: Floats,
    quantity: Floats,
    review: ArrayLike,
    lead_time: ArrayLike,
    shortage: str,
    warm_up: ArrayLike,
) -> Simulation:
    tallies = replay.replay(
        np.require(history, requirements=["C", "W"]),  # any other layout would be compiled anew
        level,
        quantity,
        whole_numbers(review, "review", len(history), least=1),
        whole_numbers(lead_time, "lead_time", len(history)),
        whole_numbers(warm_up, "warm_up", len(history)),
        is_backorder(shortage),
    ).T.copy()
    return Simulation(
        cycles=tallies[replay.CYCLES].astype(np.int64),
        served_cycles=tallies[replay.SERVED_CYCLES].astype(np.int64),
        units_asked=tallies[replay.UNITS_ASKED],
        units_served=tallies[replay.UNITS_SERVED],
        periods=tallies[replay.PERIODS].astype(np.int64),
        mean_on_hand=ratio(tallies[replay.UNITS_HELD], tallies[replay.PERIODS]),
    )
