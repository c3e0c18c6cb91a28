"""Periodic review, (R, S), for many items at once.

Every `review` periods, the stock position is raised to the level S. The order arrives `lead_time`
periods later. Each setting is one number for all items, or one for each.
"""

from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from onhand._arrays import per_item, require, shares, whole_numbers
from onhand._kernels.jit import Bools, Floats, Ints
from onhand._kernels.measures import MEASURES
from onhand._kernels.periodic import GIVEN, Questions
from onhand._solver import Problem, solve
from onhand.laws import Laws
from onhand.methods import code_of, true_measures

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
) -> Plan:
    """Find each item's smallest level at which `method` reaches the target.

    The service and stock reported are the true ones: under lost sales for the `…_lost_sales`
    methods, and under backorders, which the others assume, for the rest.

    >>> laws = Laws.from_moments(mean=[0.2, 1.0], variance=[0.9, 5.0])
    >>> plan(laws, target=0.95, review=2, lead_time=1).order_up_to.tolist()
    [8, 13]
    """
    count = len(laws)
    problem = Problem.checked(laws, review, lead_time, max_states)
    questions = Questions(
        np.arange(count + 1), np.full(count, code_of(method)), shares(target, "target", count)
    )
    shortage = "lost-sales" if method.endswith("lost_sales") else "backorder"
    answers, solved = solve(problem, questions, true_measures(shortage))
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
) -> Evaluation[Floats, Bools]:
    """Every measure for each item at its level; NaN for an item beyond every limit.

    `order_size` replaces the mean order in the numerator of the Silver–Bischak fill rate.
    """
    count = len(laws)
    problem = Problem.checked(laws, review, lead_time, max_states)
    if order_size is not None:
        sizes = per_item(order_size, "order_size", count)
        require(np.isfinite(sizes) & (sizes >= 0), "order_size", "finite and 0 or more", sizes)
        problem = replace(problem, order_size=sizes)
    answers, _ = solve(problem, _at_levels(np.arange(count + 1), order_up_to), list(MEASURES))
    columns = dict(zip(MEASURES, answers.values.T.copy(), strict=True))
    return Evaluation(**columns, exact=answers.exact)


def _at_levels(offsets: Ints, levels: ArrayLike) -> Questions:
    whole = whole_numbers(levels, "order_up_to", offsets[-1])
    return Questions(offsets, np.full(len(whole), GIVEN), whole.astype(np.float64))
