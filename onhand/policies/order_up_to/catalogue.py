"""Periodic review, (R, S), for many items at once.

Every `review` periods, the stock position is raised to the level S. The order arrives `lead_time`
periods later. Each setting is one number for all items, or one for each.

A level above a few hundred units is counted in lots, so that the computing time does not grow with
volume, and is marked as not exact. `exact=True` counts single units, as the one-item functions do.
"""

from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from onhand._arrays import offsets_of, per_item, require, shares, whole_numbers
from onhand._compiler import Bools, Floats, Ints
from onhand.laws.catalogue import Laws
from onhand.methods import METHODS, exact_method, measure_of, shortage_of, true_measures
from onhand.policies.order_up_to.kernels.measures import MEASURES
from onhand.policies.order_up_to.kernels.periodic import GIVEN, Questions
from onhand.policies.order_up_to.solver import Problem, code_of, solve

CATALOGUE_STATES = 300

Number = TypeVar("Number")
Flag = TypeVar("Flag")


@dataclass(frozen=True, eq=False)
class Plan:
    """Each item's level, and the service and stock that it really gives."""

    order_up_to: Ints
    csl: Floats
    fill_rate: Floats
    on_hand: Floats
    exact: Bools  # false where an approximation gave the figures
    solved: Bools  # false for an item beyond every limit: its level is 0 and its figures NaN


def plan(
    laws: Laws,
    *,
    target: ArrayLike,
    review: ArrayLike,
    lead_time: ArrayLike,
    method: str = "csl_lost_sales",
    max_states: int = CATALOGUE_STATES,
    exact: bool = False,
) -> Plan:
    """Find each item's smallest level at which `method` reaches the target.

    The service and stock reported are the true ones: under lost sales for the `…_lost_sales`
    methods, and under backorders, which the others assume, for the rest.

    >>> laws = Laws.from_moments(mean=[0.2, 1.0], variance=[0.9, 5.0])
    >>> plan(laws, target=0.95, review=2, lead_time=1).order_up_to.tolist()
    [8, 13]
    """
    count = len(laws)
    problem = Problem.checked(laws, review, lead_time, max_states, exact)
    questions = Questions(
        np.arange(count + 1), np.full(count, code_of(method)), shares(target, "target", count)
    )
    answers, solved = solve(problem, questions, true_measures(shortage_of(method)))
    csl, fill_rate, on_hand = answers.values.T.copy()
    return Plan(answers.level, csl, fill_rate, on_hand, answers.exact, solved)


@dataclass(frozen=True, eq=False)
class Evaluation(Generic[Number, Flag]):
    """Every measure of an (R, S) policy: numbers for one item, arrays for many."""

    csl_lost_sales: Number
    csl_pi: Number
    csl_pii: Number
    csl_classic: Number
    csl_normal: Number
    fill_rate_lost_sales: Number
    fill_rate_teunter: Number
    fill_rate_traditional: Number
    fill_rate_silver: Number
    fill_rate_johnson: Number
    fill_rate_silver_bischak: Number
    cycle_fill_rate_lost_sales: Number
    cycle_fill_rate_backorder: Number
    on_hand_lost_sales: Number
    on_hand_backorder: Number
    exact: Flag  # false where an approximation gave any of the figures


def evaluate_many(
    laws: Laws,
    order_up_to: ArrayLike,
    review: ArrayLike,
    lead_time: ArrayLike,
    *,
    order_size: ArrayLike | None = None,
    max_states: int = CATALOGUE_STATES,
    exact: bool = False,
) -> Evaluation[Floats, Bools]:
    """Every measure for each item at its level; NaN for an item beyond every limit.

    `order_size` replaces the mean order in the numerator of the Silver–Bischak fill rate.
    """
    count = len(laws)
    problem = Problem.checked(laws, review, lead_time, max_states, exact)
    if order_size is not None:
        sizes = per_item(order_size, "order_size", count)
        require(np.isfinite(sizes) & (sizes >= 0), "order_size", "finite and 0 or more", sizes)
        problem = replace(problem, order_size=sizes)
    answers, _ = solve(problem, _at_levels(np.arange(count + 1), order_up_to), list(MEASURES))
    columns = dict(zip(MEASURES, answers.values.T.copy(), strict=True))
    return Evaluation(**columns, exact=answers.exact)


@dataclass(frozen=True, eq=False)
class ServiceCurves:
    """Service and stock at many levels. Item i has the entries `offsets[i]:offsets[i + 1]`."""

    offsets: Ints
    order_up_to: Ints
    csl: Floats
    fill_rate: Floats
    on_hand: Floats
    exact: Bools


def service_curves(
    laws: Laws,
    *,
    review: ArrayLike,
    lead_time: ArrayLike,
    shortage: str = "lost-sales",
    levels: ArrayLike | None = None,
    offsets: ArrayLike | None = None,
    points: int = 64,
    max_states: int = CATALOGUE_STATES,
    exact: bool = False,
) -> ServiceCurves:
    """The true service and stock of each item at many levels.

    `levels` is one list for all items, an array with a row per item, or a flat array with
    `offsets`. Without it, each curve runs from 0 to where both CSL and fill rate pass 0.9999. It
    then has every level if there are at most `points` of them, and otherwise `points` levels,
    spread to follow the curve.

    >>> laws = Laws.from_moments(mean=1.0, variance=1.0)
    >>> curves = service_curves(laws, review=2, lead_time=1, levels=[2, 4, 6])
    >>> curves.fill_rate.round(3).tolist()
    [0.594, 0.879, 0.978]
    """
    problem = Problem.checked(laws, review, lead_time, max_states, exact)
    if levels is None:
        offsets, levels = levels_along_curves(
            problem, int(whole_numbers(points, "points", 1, 8)[0])
        )
    elif offsets is None:
        levels = np.broadcast_to(levels, (len(laws), np.atleast_1d(levels).shape[-1]))
        offsets, levels = np.arange(len(laws) + 1) * levels.shape[1], levels.ravel()
    starts = whole_numbers(offsets, "offsets", len(laws) + 1)
    if starts[0] != 0 or np.any(np.diff(starts) < 0):
        raise ValueError("offsets must start at 0 and never fall")
    answers, _ = solve(problem, _at_levels(starts, levels), true_measures(shortage))
    csl, fill_rate, on_hand = answers.values.T.copy()
    return ServiceCurves(starts, answers.level, csl, fill_rate, on_hand, answers.exact)


@dataclass(frozen=True, eq=False)
class Comparison:
    """The result of setting levels by each method. Arrays are items × targets × `METHODS`."""

    order_up_to: Ints  # the level that the method would set
    deviation: Ints  # that level less the one set by the exact method for the same measure
    service: Floats  # the true value of that measure at the method's level
    on_hand: Floats  # the true mean stock there
    exact: Bools


def compare_methods(
    laws: Laws,
    *,
    targets: ArrayLike,
    review: ArrayLike,
    lead_time: ArrayLike,
    shortage: str = "lost-sales",
    max_states: int = CATALOGUE_STATES,
    exact: bool = False,
) -> Comparison:
    """The level that every method would set for each target, and the true service there.

    `targets` is one list for all items, or an array with a row per item.
    """
    problem = Problem.checked(laws, review, lead_time, max_states, exact)
    goals = np.atleast_1d(targets)
    goals = np.broadcast_to(goals, (len(laws), goals.shape[-1]))
    shape = (*goals.shape, len(METHODS))
    questions = Questions(
        np.arange(len(laws) + 1) * shape[1] * shape[2],
        np.tile([code_of(method) for method in METHODS], goals.size),
        np.repeat(shares(goals.ravel(), "each target", goals.size), len(METHODS)),
    )
    truths = [exact_method(measure_of(method), shortage) for method in METHODS]
    measures = [*dict.fromkeys(truths), true_measures(shortage)[-1]]
    answers, _ = solve(problem, questions, measures)
    level, values = answers.level.reshape(shape), answers.values.reshape(*shape, len(measures))
    is_exact, truth = answers.exact.reshape(shape), [METHODS.index(name) for name in truths]
    return Comparison(
        order_up_to=level,
        deviation=level - level[:, :, truth],
        service=values[:, :, np.arange(len(METHODS)), [measures.index(name) for name in truths]],
        on_hand=values[:, :, :, -1].copy(),
        exact=is_exact & is_exact[:, :, truth],
    )


def levels_along_curves(problem: Problem, points: int) -> tuple[Ints, Ints]:
    """The offsets and levels at which to evaluate each item's service curve.

    A short curve gets every level. For a long one, half of the levels are evenly spaced in units,
    and half in the log odds of backorder service, which finds the steep part of a steady item's
    curve.
    """
    count = len(problem.laws)

    def backorder_levels(items: Ints, targets: Floats) -> Ints:
        methods = np.repeat([code_of("csl_pi"), code_of("fill_rate_teunter")], len(targets))
        offsets = np.arange(len(items) + 1) * len(methods)
        questions = Questions(
            offsets, np.tile(methods, len(items)), np.tile(targets, 2 * len(items))
        )
        return solve(problem.take(items), questions, [])[0].level.reshape(-1, len(methods))

    top = backorder_levels(np.arange(count), np.array([0.9999])).max(axis=1)
    grid = np.minimum(np.arange(points), top[:, np.newaxis])
    long = np.flatnonzero(top >= points)
    by_service = backorder_levels(long, 1 / (1 + np.geomspace(10, 2e-4, points // 4)))
    by_units = top[long, np.newaxis] * np.linspace(0, 1, points - by_service.shape[1])
    grid[long] = np.sort(np.hstack((by_service, np.rint(by_units))))
    distinct = np.diff(grid, prepend=-1) > 0
    return offsets_of(distinct.sum(axis=1)), grid[distinct]


def _at_levels(offsets: Ints, levels: ArrayLike) -> Questions:
    whole = whole_numbers(levels, "order_up_to", offsets[-1])
    return Questions(offsets, np.full(len(whole), GIVEN), whole.astype(np.float64))
