"""Give each item its volume class and demand pattern."""

from dataclasses import asdict

import numpy as np
from numpy.typing import NDArray

import onhand
from schemas.tables.storage import VOLUME_CLASSES
from tasks.step import Run, step


@step("Categorising")
def rank_by_volume(run: Run) -> None:
    run.store.rebuild(VOLUME_CLASSES)


def pattern_columns(history: NDArray[np.float64]) -> dict[str, object]:
    """The columns of `demand_profile` that describe the history itself."""
    return asdict(onhand.profile(history))
