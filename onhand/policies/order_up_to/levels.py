"""Levels for several targets at once, which share each item's pmfs."""

from dataclasses import replace

import numpy as np

from onhand._compiler import Floats, Ints
from onhand.laws.catalogue import Laws
from onhand.methods import shortage_of, true_measures
from onhand.policies.order_up_to.catalogue import CATALOGUE_STATES
from onhand.policies.order_up_to.kernels.periodic import Answers, Questions
from onhand.policies.order_up_to.solver import Problem, code_of, solve


def levels_for(
    laws: Laws, targets: Floats, review: Ints, lead_time: Ints, method: str, **counting: bool
) -> Ints:
    """The levels that `plan` would set, as items × targets.

    `targets` is one list for all items, or has a row per item. `counting` sets the flags `quick`
    and `bounded` of `Problem`. The main caller is the backtest, so `quick` is on by default.
    """
    found = _solve(laws, targets, review, lead_time, method, [], **counting)
    return found.level.reshape(len(laws), targets.shape[-1])


def levels_with_service(
    laws: Laws, targets: Floats, review: Ints, lead_time: Ints, method: str
) -> Floats:
    """The levels of `levels_for` with their CSL and fill rate, as items × 3 × targets."""
    found = _solve(laws, targets, review, lead_time, method, true_measures(shortage_of(method))[:2])
    columns = np.column_stack((found.level.astype(np.float64), found.values))
    return columns.reshape(len(laws), targets.shape[-1], 3).swapaxes(1, 2)


def _solve(
    laws: Laws,
    targets: Floats,
    review: Ints,
    lead_time: Ints,
    method: str,
    measures: list[str],
    *,
    quick: bool = True,
    bounded: bool = False,
) -> Answers:
    goals = np.broadcast_to(targets, (len(laws), targets.shape[-1]))
    offsets = np.arange(len(laws) + 1) * goals.shape[1]
    questions = Questions(offsets, np.full(goals.size, code_of(method)), goals.flatten())
    problem = Problem.checked(laws, review, lead_time, CATALOGUE_STATES)
    return solve(replace(problem, quick=quick, bounded=bounded), questions, measures)[0]
