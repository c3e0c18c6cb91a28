"""Give each item its volume class and demand pattern."""

from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

import onhand
from schemas.tables.storage import VOLUME_CLASSES
from tasks.runtime.batch import whole_periods
from tasks.runtime.step import Run, step


@step("Categorising")
def rank_by_volume(run: Run) -> None:
    run.store.rebuild(VOLUME_CLASSES, before=whole_periods(run.store))


def pattern_columns(history: NDArray[np.float64]) -> dict[str, Any]:
    """The columns of `demand_profile` that describe the history itself."""
    return asdict(onhand.profile(history))
