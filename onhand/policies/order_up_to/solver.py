"""The layer between the public (R, S) functions and their kernels.

This is where items without demand are answered, identical items are solved once, and items too
large to count in single units are solved in lots.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from onhand._arrays import LARGEST_WHOLE, owners, require, take_lists, whole_numbers
from onhand._compiler import Bools, Floats, Ints
from onhand.laws.catalogue import Laws
from onhand.laws.kernels.convolution import fft_space
from onhand.laws.kernels.demand import EMPIRICAL
from onhand.methods import METHODS, choice
from onhand.policies.duplicates import first_duplicates
from onhand.policies.limits import MAX_PERIODS, MAX_STATES
from onhand.policies.order_up_to.kernels.large import answer_large
from onhand.policies.order_up_to.kernels.long_lead import long_lead_memory
from onhand.policies.order_up_to.kernels.measures import MEASURES
from onhand.policies.order_up_to.kernels.periodic import (
    GIVEN,
    Answers,
    Questions,
    Settings,
    answer,
    empty_caches,
    most_cells,
)
from onhand.policies.order_up_to.kernels.tables import ROWS
from onhand.policies.order_up_to.lots import grids_for, likely_range, may_be_large
from onhand.policies.threads import in_parts

_NEEDS_WHOLE_TABLE = np.array(
    [name.startswith("cycle") or name.endswith(("silver", "johnson")) for name in MEASURES]
    + [False]
)
_IS_STOCK = np.array([name.startswith("on_hand") for name in MEASURES])


def code_of(method: str) -> int:
    return MEASURES.index(choice(method, "method", METHODS))


@dataclass(frozen=True)
class Problem:
    """Items with their review periods and lead times."""

    laws: Laws
    review: Ints
    lead_time: Ints
    order_size: Floats
    max_states: int
    exact: bool = False  # count single units for as long as memory allows
    # For a backtest: lots are used sooner, and are no finer for empirical demand.
    quick: bool = False
    bounded: bool = False  # the caller has kept every level small, so no item needs lots

    @classmethod
    def checked(
        cls,
        laws: Laws,
        review: ArrayLike,
        lead_time: ArrayLike,
        max_states: int,
        exact: bool = False,
    ) -> "Problem":
        reviews = whole_numbers(review, "review", len(laws), least=1)
        lead_times = whole_numbers(lead_time, "lead_time", len(laws))
        require(0 <= max_states <= MAX_STATES, "max_states", f"0 to {MAX_STATES:,}", max_states)
        return cls(laws, reviews, lead_times, reviews * laws.mean, int(max_states), exact)

    def take(self, items: Ints) -> "Problem":
        return replace(
            self,
            laws=self.laws.take(items),
            review=self.review[items],
            lead_time=self.lead_time[items],
            order_size=self.order_size[items],
        )


def solve(problem: Problem, questions: Questions, measures: list[str]) -> tuple[Answers, Bools]:
    """Answer every question, and return which items are within the limits on size.

    The others get NaN, and a level of 0 where one was to be found.
    """
    laws, review, lead_time = problem.laws, problem.review, problem.lead_time
    columns = np.array([MEASURES.index(name) for name in measures], dtype=np.int64)
    high = likely_range(laws, review + lead_time)[1]
    idle = laws.mean == 0
    solved = idle | ((review + lead_time <= MAX_PERIODS) & (high <= LARGEST_WHOLE))
    active = solved & ~idle
    originals = _first_duplicates(problem, questions)
    first = originals == np.arange(len(originals))

    count = len(questions.goal)
    answers = Answers(
        np.where(questions.method == GIVEN, questions.goal, 0).astype(np.int64),
        np.full((count, len(columns)), np.nan),
        np.ones(count, dtype=np.bool_),
    )
    upper_bound = np.where(active, high, 0).astype(np.int64)
    settings = Settings(review, lead_time, problem.order_size, upper_bound)
    whole = bool(_NEEDS_WHOLE_TABLE[columns].any() or _NEEDS_WHOLE_TABLE[questions.method].any())
    asked = columns, whole, problem.max_states, answers
    small = first & active
    in_lots = not problem.bounded and may_be_large(laws, review, lead_time, high, problem.quick)
    large = np.flatnonzero(small & in_lots)
    small[large] = False

    is_empirical = laws.family == EMPIRICAL
    is_long = is_empirical | (lead_time > review)

    def answer_in_units(items: Ints) -> None:
        cells = most_cells(laws._arrays, settings, items)
        space = fft_space(2 * cells) if is_empirical[items[0]] else None
        long_lead = long_lead_memory(problem.max_states) if is_long[items[0]] else None
        table, caches = np.zeros((ROWS, 2 * cells)), empty_caches()
        answer(laws._arrays, settings, questions, items, table, caches, space, long_lead, *asked)

    def answer_in_lots(items: Ints) -> None:
        grids = grids_for(
            laws.take(items), review[items], lead_time[items], problem.exact, problem.quick
        )
        blur = (grids.margin + review[items] + lead_time[items]) * (grids.largest_unit - 1)
        upper_bound[items] += blur.astype(np.int64)
        memory = long_lead_memory(problem.max_states)
        answer_large(laws._arrays, settings, grids, questions, items, memory, *asked)

    # Each kind of item has its own compiled code, so a catalogue compiles only what it needs. The
    # simplest comes last, because in a first run another process is compiling that.
    in_parts(large, answer_in_lots)
    for kind in (is_empirical, is_long & ~is_empirical, ~is_long):
        in_parts(np.flatnonzero(small & kind), answer_in_units)

    if not first.all():
        _, source = take_lists(questions.offsets, originals)
        values = answers.values.take(source, axis=0)  # faster than indexing, for rows
        answers = Answers(answers.level[source], values, answers.exact[source])
    if not active.all():
        item = owners(questions.offsets)
        answers.exact[~solved[item]] = False
        unused = idle[item]
        answers.values[unused] = np.where(_IS_STOCK[columns], answers.level[unused, None], 1.0)
    return answers, solved


def _first_duplicates(problem: Problem, questions: Questions) -> Ints:
    if len(problem.laws) == 1:
        return np.zeros(1, np.int64)
    laws = problem.laws._arrays
    keys = laws.family, laws.mean, laws.variance, problem.review, problem.lead_time
    return first_duplicates(
        np.column_stack((*keys, problem.order_size)),
        2 * laws.offsets,
        np.column_stack((laws.units, laws.weights)).ravel(),
        2 * questions.offsets,
        np.stack((questions.method, questions.goal), axis=1, dtype=np.float64).ravel(),
    )
