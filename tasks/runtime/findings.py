"""What a check found, and the wording of counts."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Literal, SupportsFloat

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

    @classmethod
    def of(cls, check_name: str, found: int, message: str, outcome: Outcome = "note") -> "Finding":
        """A check that passes, with nothing to say, if it found nothing."""
        return (
            cls(check_name, outcome, message, found)
            if found
            else cls(check_name, "passed", None, 0)
        )


def findings_frame(findings: Iterable[Finding]) -> pl.DataFrame:
    schema = dict.fromkeys(Finding.__annotations__, pl.String) | {
        "found": pl.Int64,
        "checked": pl.Int64,
    }
    return pl.DataFrame([asdict(finding) for finding in findings], schema=schema)


def listed(examples: Sequence[object], total: int | None = None, most: int = 3) -> str:
    """The first few of `total` things: `a, b, c and 4 more`."""
    shown = examples[:most]
    left = (len(examples) if total is None else total) - len(shown)
    return ", ".join(map(str, shown)) + (f" and {left:,} more" if left else "")


def quoted(words: Sequence[object], most: int = 6) -> str:
    """Users' own words, listed in quotes and cut short."""
    return listed([repr(str(word)[:40]) for word in words[:most]], len(words), most)


def item_name(sku: str, location: str) -> str:
    return f"{sku} at {location}" if location else sku


def listed_items(items: pl.DataFrame, total: int | None = None) -> str:
    """The first few rows with a `sku` and a `location`, and how many more of `total` there are."""
    names = [item_name(*key) for key in items.head()["sku", "location"].iter_rows()]
    return listed(names, items.height if total is None else total)


def units(quantity: SupportsFloat) -> str:
    """`1 unit`, `2,000.5 units`."""
    number = f"{float(quantity):,.2f}".rstrip("0").rstrip(".")
    return f"{number} unit{'' if number == '1' else 's'}"


def counted(number: int, noun: str) -> str:
    """`1 row`, `2,000 rows`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
