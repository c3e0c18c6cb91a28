"""For (s, Q) items counted in lots: the service at any s, and the search for a target."""

import numpy as np

from onhand._compiler import Floats
from onhand.laws.catalogue import Laws
from onhand.laws.lots import tabulated_in_lots
from onhand.policies.reorder_point import kernel
from onhand.policies.reorder_point.kernel import CSL, FILL_RATE, MEAN_STOCK, Policies

NO_FUZZY_WORK = 0.999  # a tolerance that the fuzzy method meets at once
_FREE_STEPS = 4


def service_between_lots(
    laws: Laws, policies: Policies, unit: Floats, backorder: bool
) -> tuple[Floats, Floats]:
    """CSL, fill rate and mean stock, and how much each rises with one more unit of s.

    The lot size is adjusted so that Q is a whole number of lots. A parabola then interpolates
    between the three whole lots nearest to s.
    """
    quantity = np.maximum(policies.order_quantity // unit, 3)
    unit = policies.order_quantity / quantity
    # A whole lot stands for the half lot on each side of it, as does a whole unit. That shifts both
    # the reorder point and the boundary between a cycle that is served and one that is not.
    half_lot = 0.5 - 0.5 / unit
    point = policies.reorder_point / unit - half_lot
    middle = np.clip(np.rint(point), 1, np.inf if backorder else quantity - 2)
    item = np.repeat(np.arange(len(laws)), 3)
    nodes = Policies(
        policies.lead_time[item],
        np.zeros(len(item)),
        (middle[:, np.newaxis] + [-1, 0, 1]).astype(np.int64).ravel(),
        quantity[item].astype(np.int64),
    )
    lots = tabulated_in_lots(laws, unit, (middle + quantity + 3) * unit).take(item)
    values = np.zeros((len(item), kernel.COLUMNS))
    kernel.answer_sq(lots._arrays, nodes, CSL, backorder, 0, NO_FUZZY_WORK, values)
    if not backorder:  # of the cycles that use up their last lot, about half needed more
        values[:, CSL] -= half_lot[item] * (values[:, CSL] + values[:, kernel.LEFT_EMPTY] - 1)
    below, at, above = values[:, : MEAN_STOCK + 1].reshape(-1, 3, 3).swapaxes(0, 1)
    offset = (point - middle)[:, np.newaxis] - np.outer(half_lot, [backorder, 0, 0])
    slope, bend = (above - below) / 2, (above + below) / 2 - at
    found = np.maximum(at + offset * (slope + offset * bend), 0)
    found[:, : FILL_RATE + 1] = np.minimum(found[:, : FILL_RATE + 1], 1).round(12)
    found[:, MEAN_STOCK] *= unit
    return found, (slope + 2 * offset * bend) / unit[:, np.newaxis]


def newton_step(shortfall: Floats, rise: Floats, unit: Floats, steps: int) -> Floats:
    """The units to add to s. After a few steps s may only rise, so it ends on the safe side."""
    step = np.clip(np.ceil(shortfall / np.maximum(rise, 1e-300)), -8 * unit, 8 * unit)
    if steps < _FREE_STEPS:
        return step
    return np.where(shortfall > 0, np.maximum(step, 2.0 ** (steps - 2 * _FREE_STEPS) // 1), 0)
