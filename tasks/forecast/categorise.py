"""Give each item its volume class and demand pattern."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

import onhand
from schemas.tables.storage import VOLUME_CLASSES
from tasks.history.aggregate import History
from tasks.runtime.step import Run, step


@dataclass(frozen=True)
class Ranked:
    """Shows that `volume_classes` has been filled, from this many periods."""

    periods: int


@step("Categorising")
def rank_by_volume(run: Run, history: History) -> Ranked:
    run.store.rebuild(VOLUME_CLASSES, before=history.whole_periods)
    return Ranked(history.whole_periods)


def pattern_columns(history: NDArray[np.float64]) -> dict[str, Any]:
    """The columns of `demand_profile` that describe the history itself."""
    return asdict(onhand.profile(history))
