"""The planner's report."""

from pathlib import Path


def write_report(folder: Path) -> None:
    """Write report.html into a folder of published tables, from those tables alone."""
