"""The layer between the public (s, Q) functions and their kernel.

It answers for items with no demand, applies the limits on size, and counts large items in lots.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from onhand._arrays import LARGEST_WHOLE, require, shares, whole_numbers
from onhand._compiler import Bools, Floats, Ints
from onhand.laws.catalogue import Laws
from onhand.laws.kernels.demand import EMPIRICAL
from onhand.laws.lots import in_lots
from onhand.methods import choice, is_backorder
from onhand.policies.limits import MAX_PERIODS
from onhand.policies.order_up_to.lots import likely_range
from onhand.policies.reorder_point import kernel
from onhand.policies.reorder_point.kernel import Policies
from onhand.policies.reorder_point.lots import newton_step, service_between_lots

# Above any of these limits an item is counted in lots. Lost sales need a matrix of s² entries, and
# about Q × the highest demand of a period + Q × L operations. Backorders need neither.
MAX_UNITS, MAX_POINT, _MAX_RENEWAL_WORK, _MAX_LEAD_WORK = 2**18, 2000, 1e8, 2e6
# In a catalogue, a large s spans `_POINT_LOTS` lots, or more if a lot would exceed `_LOT_SHARE` of
# the standard deviation. Backorders are cheaper to solve, so they use single units up to an s that
# is `_BACKORDER_FACTOR` times as high.
_POINT_LOTS, _LOT_SHARE, _BACKORDER_FACTOR = 150, 1 / 8, 4
_MEASURES = {"csl": kernel.CSL, "fill-rate": kernel.FILL_RATE}


class Rules(NamedTuple):
    measure: int
    backorder: bool
    highest: int  # the largest s, in lots
    tolerance: float
    # Above this s, a fitted distribution gets the largest lots that are accurate.
    coarse_from: float

    @classmethod
    def checked(cls, measure: str, shortage: str, max_point: int, tolerance: float) -> "Rules":
        column = _MEASURES[choice(measure, "measure", tuple(_MEASURES))]
        backorder = is_backorder(shortage)
        require(10 <= max_point <= MAX_POINT, "max_point", f"10 to {MAX_POINT}", max_point)
        highest = MAX_UNITS if backorder else int(max_point)
        single_units_up_to = int(max_point) * (_BACKORDER_FACTOR if backorder else 1)
        coarse_from = np.inf if max_point == MAX_POINT else single_units_up_to
        return cls(
            column, backorder, highest, shares(tolerance, "tolerance", 1).item(), coarse_from
        )


class Solution(NamedTuple):
    point: Ints
    quantity: Ints
    values: Floats  # the kernel's columns
    solved: Bools
    states: Floats  # the kernel's vectors, for a call with a single item


def given_policies(
    count: int,
    reorder_point: ArrayLike,
    order_quantity: ArrayLike,
    lead_time: ArrayLike,
    rules: Rules,
) -> Policies:
    point = whole_numbers(reorder_point, "reorder_point", count)
    quantity = whole_numbers(order_quantity, "order_quantity", count, least=1)
    rule = "below the order quantity under lost sales"
    require(rules.backorder | (point < quantity), "reorder_point", rule, point)
    return Policies(whole_numbers(lead_time, "lead_time", count), np.zeros(count), point, quantity)


def within_limits(laws: Laws, lead_time: Ints) -> Bools:
    return (lead_time < MAX_PERIODS) & (likely_range(laws, lead_time + 1)[1] <= LARGEST_WHOLE)


def solve_sq(laws: Laws, policies: Policies, rules: Rules) -> Solution:
    """Evaluate each policy. Where there is a target, its s is only where the search starts."""
    idle, sought = laws.mean == 0, policies.target > 0
    solved = idle | within_limits(laws, policies.lead_time)
    point = np.where(sought, 0, policies.reorder_point)
    quantity = np.where(sought, 0, policies.order_quantity)
    values = np.full((len(laws), kernel.COLUMNS), np.nan)
    values[:, kernel.SETTLED], values[:, kernel.FUZZY_ITERATIONS] = idle, 0
    values[idle, kernel.CSL] = values[idle, kernel.FILL_RATE] = 1
    values[idle, kernel.MEAN_STOCK] = (point + quantity)[idle]

    unit, states = _lot_size(laws, policies, rules), np.zeros((0, 0))
    left = np.flatnonzero(solved & ~idle)
    while len(left):  # an item whose s exceeds the limit is solved again in larger lots
        own = Policies._make(setting[left] for setting in policies)
        found = _solve_in_lots(laws.take(left), own, unit[left], rules)
        done, states = left[found.solved], found.states
        values[done] = found.values[found.solved]
        point[done] = np.where(sought[left], found.point, own.reorder_point)[found.solved]
        quantity[done] = found.quantity[found.solved]
        left = left[~found.solved]
        unit[left] *= 2
        solved[left] = unit[left] * rules.highest < 2.0**62
        left = left[solved[left]]
    solution = Solution(point, quantity, values, solved, states)
    spread = np.sqrt(laws.variance)
    # If demand varies by less than a lot, service rises in steps and can't be interpolated.
    smooth = solved & ~idle & (unit > 1) & (spread >= 1.5 * unit) & (quantity >= 8 * unit)
    _refine(laws, policies, rules, np.flatnonzero(smooth & (point >= 4 * unit)), solution)
    return solution


def _refine(laws: Laws, policies: Policies, rules: Rules, left: Ints, found: Solution) -> None:
    """Refine the answers of the items in `left` from whole lots to single units."""
    point, quantity, values, steps = found.point, found.quantity, found.values, 0
    last_point, last_service = np.full((2, len(laws)), np.nan)
    while len(left):
        own, target = laws.take(left), policies.target[left]
        given = Policies(policies.lead_time[left], 0 * target, point[left], quantity[left])
        unit = np.maximum(_lot_size(own, given, rules), 2)
        service, rise = service_between_lots(own, given, unit, rules.backorder)
        fill_rate = service[:, kernel.FILL_RATE]
        values[left, kernel.FUZZY_FILL_RATE] += fill_rate - values[left, kernel.FILL_RATE]
        values[left, : kernel.MEAN_STOCK + 1] = service
        # Where Q rises with s, service rises faster than with s alone, as the last step shows.
        measured, moved_by = service[:, rules.measure], point[left] - last_point[left]
        secant = (measured - last_service[left]) / moved_by
        slope = np.where(secant > 0, secant, rise[:, rules.measure])
        last_point[left], last_service[left] = point[left], measured
        step = newton_step(target - measured, slope, unit, steps)
        moved = (target > 0) & (step != 0) & (point[left] + step >= 0) & (steps < 50)
        left, steps = left[moved], steps + 1
        point[left] += step[moved].astype(np.int64)
        if not rules.backorder:
            quantity[left] = np.maximum(policies.order_quantity[left], point[left] + 1)
    np.minimum(values[:, kernel.FUZZY_FILL_RATE], 1, out=values[:, kernel.FUZZY_FILL_RATE])


def _lot_size(laws: Laws, policies: Policies, rules: Rules) -> Floats:
    # A search starts from a rough guess, so an item near the limit is tried in single units first.
    point = policies.reorder_point * np.where(policies.target > 0, 2 / 3, 1)
    quantity = policies.order_quantity
    unit = np.maximum(quantity / MAX_UNITS, point / rules.highest)
    coarse = np.minimum(point / _POINT_LOTS, _LOT_SHARE * np.sqrt(laws.variance))
    large = (point > rules.coarse_from) & (laws.family != EMPIRICAL)
    unit = np.where(large, np.maximum(unit, np.floor(coarse)), unit)
    if not rules.backorder:
        widest = np.minimum(likely_range(laws, np.ones_like(quantity))[1], quantity)
        unit = np.maximum(unit, np.sqrt(quantity * widest / _MAX_RENEWAL_WORK))
        unit = np.maximum(unit, quantity * policies.lead_time / _MAX_LEAD_WORK)
    return np.ceil(unit)


def _solve_in_lots(laws: Laws, policies: Policies, unit: Floats, rules: Rules) -> Solution:
    """Run the kernel in lots of `unit`, and give the answers in single units."""
    # Lots are stretched to fit Q exactly: with steady demand, a slightly different Q can place
    # the order a whole period sooner or later.
    coarse, least = unit > 1, np.maximum(policies.order_quantity // unit, 1).astype(np.int64)
    unit = np.maximum(unit, policies.order_quantity / least)
    laws = in_lots(laws, unit)
    point = np.minimum(policies.reorder_point / unit + 1e-9, rules.highest).astype(np.int64)
    if not rules.backorder:  # rounding must not bring a given s up to Q
        least = np.maximum(least, np.where(policies.target > 0, 0, point + 1))
    lots = policies._replace(reorder_point=point, order_quantity=least.copy())
    values = np.full((len(laws), kernel.COLUMNS), np.nan)
    values[:, kernel.FUZZY_ITERATIONS] = 0
    states = kernel.answer_sq(laws._arrays, lots, *rules[:4], values)
    blurred = coarse & (policies.target > 0) & (point >= 0) & (laws.variance < 1) & (laws.mean > 8)
    if blurred.any() and not rules.backorder:
        values[blurred] = _add_safety_margin(laws, lots, blurred, rules)
    values[:, kernel.MEAN_STOCK] *= unit
    values[coarse, kernel.SETTLED] = 0
    found, raised = np.ceil(np.array([point, lots.order_quantity]) * unit - 1e-6).astype(np.int64)
    quantity = np.where(lots.order_quantity > least, raised, policies.order_quantity)
    return Solution(found, quantity, values, point >= 0, states[:, : point[-1] + 1])


def _add_safety_margin(laws: Laws, lots: Policies, blurred: Bools, rules: Rules) -> Floats:
    """Raise s where demand varies by less than a lot, as lots then blur the steps in its service.

    Returns the kernel's columns at the new s.
    """
    point = lots.reorder_point
    # Being one unit short fails a cycle, so for CSL only cover for L + 1 periods is safe.
    cover = np.ceil((lots.lead_time + 1) * laws.mean) if rules.measure == kernel.CSL else 0
    safe = np.minimum(np.maximum(point, cover) + 2, lots.order_quantity - 1)
    point[blurred] = safe[blurred]
    given = Policies._make(setting[blurred] for setting in lots._replace(target=0 * lots.target))
    values = np.zeros((len(given.target), kernel.COLUMNS))
    kernel.answer_sq(laws.take(blurred)._arrays, given, *rules[:4], values)
    return values
