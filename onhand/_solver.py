"""Between the public (R, S) functions and their kernel.

This is where items without demand are answered, identical items are solved once, and items too
large to count in single units are solved in lots.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from onhand._arrays import LARGEST_WHOLE, offsets_of, owners, require, take_lists, whole_numbers
from onhand._kernels import periodic
from onhand._kernels.demand import BINOMIAL, CONSTANT, EMPIRICAL, NEGATIVE_BINOMIAL
from onhand._kernels.jit import Bools, Floats, Ints
from onhand._kernels.measures import MEASURES
from onhand._kernels.periodic import GIVEN, Answers, Questions, Settings
from onhand._kernels.twins import first_twins
from onhand.laws import Laws, chance_of_demand, in_units

MAX_PERIODS, MAX_STATES = 10_000, 2_000_000
TOO_LARGE = (
    f"this item is beyond the limits: review + lead_time may be at most {MAX_PERIODS:,} periods, "
    "and demand over that time must stay below 2^53 units"
)
# Single units are counted while mean demand over R + L stays within the first figure, and the
# level within the second of the least demand that is likely.
MAX_MEAN, MAX_SPREAD = 2**20, 2**18
_COARSE_LEVELS, _COARSE_SPREAD = 2**18, 2**15
_RARITY = 40.0  # a chance of exp(−40) counts as never

_NEEDS_WHOLE_TABLE = np.array(
    [name.startswith("cycle") or name.endswith(("silver", "johnson")) for name in MEASURES]
    + [False]
)
_IS_STOCK = np.array([name.startswith("on_hand") for name in MEASURES])


@dataclass(frozen=True)
class Problem:
    """Items with their review periods and lead times."""

    laws: Laws
    review: Ints
    lead_time: Ints
    order_size: Floats
    max_states: int

    @classmethod
    def checked(
        cls, laws: Laws, review: ArrayLike, lead_time: ArrayLike, max_states: int
    ) -> "Problem":
        reviews = whole_numbers(review, "review", len(laws), least=1)
        lead_times = whole_numbers(lead_time, "lead_time", len(laws))
        require(0 <= max_states <= MAX_STATES, "max_states", f"0 to {MAX_STATES:,}", max_states)
        return cls(laws, reviews, lead_times, reviews * laws.mean, int(max_states))

    def take(self, items: Ints) -> "Problem":
        columns = self.review[items], self.lead_time[items], self.order_size[items]
        return Problem(self.laws.take(items), *columns, self.max_states)


def likely_range(laws: Laws, periods: Ints) -> tuple[Floats, Floats]:
    """Bounds that demand over `periods` practically never passes, by Bernstein's inequality."""
    family, size = laws.family, laws._arrays.size
    mean, spread = periods * laws.mean, np.sqrt(2 * _RARITY * periods * laws.variance)
    jump = np.where(family == EMPIRICAL, size / 3, 0.5)
    np.divide(laws.variance, laws.mean, out=jump, where=family == NEGATIVE_BINOMIAL)
    high = np.ceil(mean + spread + _RARITY * jump)
    bounded = (family == BINOMIAL) | (family == CONSTANT) | (family == EMPIRICAL)
    # The normal formula knows no bound on demand, so its own range is always kept.
    high = np.where(bounded, np.minimum(high, np.maximum(periods * size, mean + spread)), high)
    return np.maximum(mean - spread, 0.0), np.ceil(high)


def solve(problem: Problem, questions: Questions, measures: list[str]) -> tuple[Answers, Bools]:
    """Answer every question, and say which items are within the limits at all.

    The rest get NaN, and a level of 0 where one was to be found.
    """
    columns = np.array([MEASURES.index(name) for name in measures], dtype=np.int64)
    periods = problem.review + problem.lead_time
    low, high = likely_range(problem.laws, periods)
    idle = problem.laws.mean == 0
    solved = idle | ((periods <= MAX_PERIODS) & (high <= LARGEST_WHOLE))
    limit = np.where(periods * problem.laws.mean <= MAX_MEAN, low + MAX_SPREAD, -1.0)
    small = solved & ~idle & (high <= limit)
    answers = _in_single_units(problem, questions, columns, small, high)
    if small.all():
        return answers, solved

    item = owners(questions.offsets)
    answers.exact[~solved[item]] = False
    unused = idle[item]
    answers.values[unused] = np.where(_IS_STOCK[columns], answers.level[unused, np.newaxis], 1.0)
    large = np.flatnonzero(solved & ~idle & ~small)
    if len(large):
        offsets, asked = take_lists(questions.offsets, large)
        own = Questions(offsets, questions.method[asked], questions.goal[asked])
        found = _solve_large(problem.take(large), own, columns, limit[large])
        for whole, part in zip(answers, found, strict=True):
            whole[asked] = part
    return answers, solved


def _in_single_units(
    problem: Problem,
    questions: Questions,
    columns: Ints,
    wanted: Bools,
    upper_bound: Floats,
    busy: Floats | None = None,
) -> Answers:
    laws, count = problem.laws._arrays, len(questions.goal)
    busy = np.zeros(len(wanted)) if busy is None else busy
    keys = (laws.family, laws.mean, laws.variance, problem.review, problem.lead_time)
    twins = first_twins(
        np.column_stack((*keys, problem.order_size, busy)),
        2 * laws.offsets,
        np.column_stack((laws.units, laws.weights)).ravel(),
        2 * questions.offsets,
        np.stack((questions.method, questions.goal), axis=1, dtype=np.float64).ravel(),
    )
    first = twins == np.arange(len(twins))
    answers = Answers(
        np.where(questions.method == GIVEN, questions.goal, 0).astype(np.int64),
        np.full((count, len(columns)), np.nan),
        np.ones(count, dtype=np.bool_),
    )
    periodic.answer(
        laws,
        Settings(
            problem.review,
            problem.lead_time,
            problem.order_size,
            np.where(wanted, upper_bound, 0).astype(np.int64),
            busy,
        ),
        questions,
        np.flatnonzero(first & wanted),
        columns,
        bool(_NEEDS_WHOLE_TABLE[columns].any() or _NEEDS_WHOLE_TABLE[questions.method].any()),
        problem.max_states,
        answers,
    )
    if first.all():
        return answers
    _, source = take_lists(questions.offsets, twins)
    return Answers(answers.level[source], answers.values[source], answers.exact[source])


def _solve_large(problem: Problem, questions: Questions, columns: Ints, limit: Floats) -> Answers:
    """Answer in lots, then again in single units wherever the level turns out low enough."""
    answers = _in_lots(problem, questions, columns)
    item = owners(questions.offsets)
    again = answers.level <= limit[item]
    counts = np.bincount(item[again], minlength=len(limit))
    own = Questions(offsets_of(counts), questions.method[again], questions.goal[again])
    _, high = likely_range(problem.laws, problem.review + problem.lead_time)
    found = _in_single_units(problem, own, columns, counts > 0, np.minimum(high, 2 * limit))
    for whole, part in zip(answers, found, strict=True):
        whole[again] = part
    return answers


def _in_lots(problem: Problem, questions: Questions, columns: Ints) -> Answers:
    """Solve for whole lots, and draw a straight line between one lot and the next."""
    periods = problem.review + problem.lead_time
    low, high = likely_range(problem.laws, periods)
    unit = np.ceil(np.maximum(high / _COARSE_LEVELS, (high - low) / _COARSE_SPREAD))
    lots = replace(problem, laws=in_units(problem.laws, unit), order_size=problem.order_size / unit)
    upper_bound = likely_range(lots.laws, periods)[1] + 1
    busy = chance_of_demand(problem.laws, problem.review)
    everything = np.ones(len(unit), dtype=np.bool_)
    unit = unit[owners(questions.offsets)]

    sought = questions.method != GIVEN
    in_lots = questions._replace(goal=np.where(sought, questions.goal, questions.goal // unit))
    found = _in_single_units(lots, in_lots, columns[:0], everything, upper_bound, busy).level
    below = np.where(sought, np.maximum(found - 1, 0), found)
    ends = np.column_stack((below, below + 1)).ravel().astype(np.float64)
    needed = np.union1d(columns, questions.method[sought])
    pairs = Questions(2 * questions.offsets, np.full(len(ends), GIVEN), ends)
    values = _in_single_units(lots, pairs, needed, everything, upper_bound, busy).values
    start, rise = values[0::2], values[1::2] - values[0::2]

    level = questions.goal.copy()
    own = np.flatnonzero(sought), np.searchsorted(needed, questions.method[sought])
    share = np.clip((questions.goal[sought] - start[own]) / np.maximum(rise[own], 1e-300), 0, 1)
    level[sought] = below[sought] * unit[sought] + np.ceil(share * unit[sought])
    values = start + rise * ((level - below * unit) / unit)[:, np.newaxis]
    values = values[:, np.searchsorted(needed, columns)]
    values *= np.where(_IS_STOCK[columns], unit[:, np.newaxis], 1.0)
    return Answers(level.astype(np.int64), values, np.zeros(len(level), dtype=np.bool_))
