"""Set every level for one target over the whole catalogue."""

from schemas.tables.optimisation import CHOSEN_LEVELS
from tasks.step import Run


def choose_levels(run: Run) -> None:
    run.store.empty(CHOSEN_LEVELS)
