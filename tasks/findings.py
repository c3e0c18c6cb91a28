"""What a check found, and the wording of counts."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Literal

import polars as pl

Outcome = Literal["passed", "set_aside", "warning", "note"]


@dataclass(frozen=True)
class Finding:
    """A row of `validation_results`."""

    check_name: str
    outcome: Outcome
    message: str | None = None
    found: int | None = None
    checked: int | None = None
    expectation: str | None = None


def findings_frame(findings: Iterable[Finding]) -> pl.DataFrame:
    schema = dict.fromkeys(Finding.__annotations__, pl.String) | {
        "found": pl.Int64,
        "checked": pl.Int64,
    }
    return pl.DataFrame([asdict(finding) for finding in findings], schema=schema)


def counted(number: int, noun: str) -> str:
    """`1 row`, `2,000 rows`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
