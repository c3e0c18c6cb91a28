"""Replaying a policy on given or sampled demand, period by period.

`demand` is an array of items × periods, or one item's periods; NaN marks a period that was not
observed, which neither sells nor counts. A policy's figures are one number, one per item, or an
array of items × periods whose column t holds what was planned from the periods before t.

Each item opens with a full shelf and nothing on order. Counting starts after the first lead time,
which no order could have affected, and then `warm_up` more periods.

With `lead_times`, a distribution for each item, every order draws its own lead time and may
overtake another. `lead_time` then only says when cycles open. `streams` is a whole number for each
item, by default its row, and fixes its draws whatever other items are replayed with it.
"""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from onhand._arrays import amounts, owners, per_item, quantities, ratio, require, whole_numbers
from onhand._compiler import Floats, Ints
from onhand._hashing import draws
from onhand.laws.catalogue import Laws
from onhand.laws.one_item import Binomial, Discrete, Law, NegativeBinomial, require_law
from onhand.methods import is_backorder
from onhand.stock.kernels import simulation as replay


@dataclass(frozen=True, eq=False)
class Simulation:
    """What happened to each item. Sum the counts to pool items."""

    cycles: Ints  # from one delivery to the next, with demand
    served_cycles: Ints  # of those, the ones in which nothing was short
    units_asked: Floats
    units_served: Floats  # at once, from the shelf
    periods: Ints  # observed and counted
    mean_on_hand: Floats  # at the ends of those periods, before any delivery; NaN if none
    orders_placed: Ints = field(default_factory=lambda: np.zeros(0, np.int64), kw_only=True)
    # Summed over the ends of those periods.
    units_owed: Floats = field(default_factory=lambda: np.zeros(0), kw_only=True)

    @property
    def csl(self) -> Floats:
        return ratio(self.served_cycles, self.cycles)

    @property
    def fill_rate(self) -> Floats:
        return ratio(self.units_served, self.units_asked)


def sample(demand: Law, periods: int, seed: int) -> Floats:
    """Draw one item's demand for `periods`."""
    require_law(demand)
    random, periods = np.random.default_rng(seed), whole_numbers(periods, "periods", 1).item()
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


def lead_time_draws(lead_times: Laws, streams: ArrayLike | None, periods: int) -> Ints:
    """Items × (periods + 1): the lead time of an order that is placed as each period opens."""
    count, law = len(lead_times), lead_times._arrays
    if not np.diff(law.offsets).all():
        raise ValueError(
            "lead_times must list their values: build them from Discrete distributions"
        )
    given = per_item(np.nan if streams is None else streams, "streams", count)
    stream = whole_numbers(np.where(np.isnan(given), np.arange(count), given), "streams", count)
    shares = (draws(stream[:, np.newaxis], np.arange(periods + 1)) * 2**24).astype(np.int64)
    # Item i's cumulative chances are laid between i and i + 1, in steps of 2^-24.
    item, steps = owners(law.offsets), np.rint(law.weights * 2**24).astype(np.int64)
    below = np.cumsum(steps) - steps
    starts = (item << 25) + below - below[law.offsets[item]]
    point = np.searchsorted(starts, (np.arange(count)[:, np.newaxis] << 25) + shares, "right") - 1
    return law.units[point].astype(np.int64)


def simulate(
    demand: ArrayLike,
    order_up_to: ArrayLike,
    review: ArrayLike,
    lead_time: ArrayLike,
    *,
    shortage: str = "lost-sales",
    warm_up: ArrayLike = 0,
    min_order: ArrayLike = np.nan,
    pack_size: ArrayLike = np.nan,
    lead_times: Laws | None = None,
    streams: ArrayLike | None = None,
) -> Simulation:
    """Replay (R, S) over whole cycles. Reviews fall at the ends of periods R, 2R, and so on.

    >>> found = simulate([0, 3, 0, 2, 5], order_up_to=6, review=2, lead_time=1)
    >>> found.cycles.item(), found.served_cycles.item(), found.fill_rate.item()
    (2, 1, 0.9)
    """
    return simulate_min_max(
        demand,
        order_up_to,
        order_up_to,
        review,
        lead_time,
        shortage=shortage,
        warm_up=warm_up,
        min_order=min_order,
        pack_size=pack_size,
        lead_times=lead_times,
        streams=streams,
    )


def simulate_min_max(
    demand: ArrayLike,
    reorder_point: ArrayLike,
    order_up_to: ArrayLike,
    review: ArrayLike,
    lead_time: ArrayLike,
    *,
    shortage: str = "lost-sales",
    warm_up: ArrayLike = 0,
    min_order: ArrayLike = np.nan,
    pack_size: ArrayLike = np.nan,
    lead_times: Laws | None = None,
    streams: ArrayLike | None = None,
) -> Simulation:
    """Replay min-max: at or below s, order the fewest packs that reach S and the minimum order.

    >>> simulate_min_max([2, 2, 2, 2], 1, 5, review=1, lead_time=0, pack_size=6).orders_placed
    array([1])
    """
    history = quantities(np.atleast_2d(demand), "demand")
    count = len(history)
    level = _schedule(order_up_to, "order_up_to", history, least=0)
    rules = replay.Rules(
        _schedule(reorder_point, "reorder_point", history, least=-np.inf),
        level,
        np.zeros((count, 1)),
        _if_given(min_order, "min_order", count),
        _if_given(pack_size, "pack_size", count),
    )
    return _replay(history, rules, review, lead_time, shortage, warm_up, lead_times, streams)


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
    none = np.zeros(len(history))
    opening = point[:, :1] + quantity[:, :1]
    rules = replay.Rules(point, opening, quantity, none, none)
    return _replay(history, rules, 1, lead_time, shortage, warm_up)


def _if_given(values: ArrayLike, name: str, count: int) -> Floats:
    return np.nan_to_num(amounts(per_item(values, name, count), name))


def _schedule(values: ArrayLike, name: str, history: Floats, least: float) -> Floats:
    array = np.array(values, dtype=np.float64, order="C")
    if array.ndim < 2:
        array = per_item(array, name, len(history))[:, np.newaxis].copy()
    elif array.shape != history.shape or array.shape[1] == 0:
        raise ValueError(
            f"{name} must have the shape of demand, {history.shape}: not {array.shape}"
        )
    rule = f"finite and {least} or more" if np.isfinite(least) else "finite"
    require(np.isfinite(array) & (array >= least), name, rule, array)
    return array


def _replay(
    history: Floats,
    rules: replay.Rules,
    review: ArrayLike,
    lead_time: ArrayLike,
    shortage: str,
    warm_up: ArrayLike,
    lead_times: Laws | None = None,
    streams: ArrayLike | None = None,
) -> Simulation:
    lead = whole_numbers(lead_time, "lead_time", len(history))
    if lead_times is None:
        drawn = lead[:, np.newaxis].copy()
    elif len(lead_times) == len(history):
        drawn = lead_time_draws(lead_times, streams, history.shape[1])
    else:
        raise ValueError(
            f"lead_times must have {len(history)} distributions, not {len(lead_times)}"
        )
    tallies = replay.replay(
        np.require(history, requirements=["C", "W"]),  # any other layout would be compiled anew
        rules,
        whole_numbers(review, "review", len(history), least=1),
        lead,
        drawn,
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
        orders_placed=tallies[replay.ORDERS].astype(np.int64),
        units_owed=tallies[replay.UNITS_OWED],
    )
