"""Levels for several targets at once, which share each item's pmfs."""

import numpy as np

from onhand._kernels.jit import Floats, Ints
from onhand._kernels.periodic import Questions
from onhand._solver import Problem, solve
from onhand.laws import Laws
from onhand.methods import code_of
from onhand.periodic import CATALOGUE_STATES


def levels_for(laws: Laws, targets: Floats, review: Ints, lead_time: Ints, method: str) -> Ints:
    """The levels of `plan`, as items × targets. `targets` is one list, or a row per item."""
    goals = np.broadcast_to(targets, (len(laws), targets.shape[-1]))
    offsets = np.arange(len(laws) + 1) * goals.shape[1]
    questions = Questions(offsets, np.full(goals.size, code_of(method)), goals.flatten())
    problem = Problem.checked(laws, review, lead_time, CATALOGUE_STATES)
    return solve(problem, questions, [])[0].level.reshape(goals.shape)
