"""Compare the levels in use today with the recommended ones."""

from tasks.step import Run


def compare_current_levels(run: Run) -> None:
    pass
