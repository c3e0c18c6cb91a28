"""Periods that have a number or a name, and no year: d_1, Week 7, Jan."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from schemas.settings.reading import first_period
from schemas.units import DAYS_IN, UNITS, Period
from tasks.ingest import vocabulary
from tasks.ingest.formats.grid import UnclearError
from tasks.ingest.header_names import plain_words
from tasks.ingest.values.date_format import WrittenDate
from tasks.ingest.values.date_parsing import MONTH_NUMBERS
from tasks.runtime.findings import Finding

_LAST_OF_A_YEAR = (12, 52, 53)
_UNITS: dict[str, Period | None] = {
    **{plain_words(name): unit for name, unit in UNITS.items()},
    **dict.fromkeys(vocabulary.WEEK.split("|"), "week"),
    **dict.fromkeys(vocabulary.PERIOD.split("|"), None),
}


class NumberedPeriod(NamedTuple):
    unit: Period | None
    number: int

    def __str__(self) -> str:
        return f"{self.unit or ''} {self.number}".strip()


def numbered(text: str) -> NumberedPeriod | None:
    words = plain_words(text)
    if words in MONTH_NUMBERS:
        return NumberedPeriod("month", MONTH_NUMBERS[words])
    found = re.fullmatch(r"([a-z]*) ?([0-9]{1,4})", words)
    if found and (found[1] in _UNITS if found[1] else text.isdigit()):
        return NumberedPeriod(_UNITS.get(found[1]), int(found[2]))
    return None


def is_period_word(text: str) -> bool:
    return len(text) > 1 and plain_words(text) in _UNITS


def starts_a_year(before: int, after: int) -> bool:
    """Whether the numbering starts again at 1 after the last month or week of a year."""
    return after == 1 and before in _LAST_OF_A_YEAR


def in_sequence(headers: Sequence[str]) -> list[str]:
    """Renumber the periods so that the numbers keep rising past the end of a year.

    Headers such as M-3, M-2, M-1 count down to today, so their numbers are reversed.
    """
    periods = [period for period in map(numbered, headers) if period]
    numbers = [period.number for period in periods]
    if all("-" in header for header in headers) and numbers[0] > numbers[-1]:
        numbers = [max(numbers) + 1 - number for number in numbers]
    is_backwards = sum((a > b) - (a < b) for a, b in pairwise(numbers)) > 0
    numbers = numbers[::-1] if is_backwards else numbers
    counted, passed = numbers[:1], 0
    for before, after in pairwise(numbers):
        passed += before * starts_a_year(before, after)
        counted.append(after + passed)
    counted = counted[::-1] if is_backwards else counted
    return [str(NumberedPeriod(periods[0].unit, number)) for number in counted]


def dates_of_numbered_periods(
    values: list[WrittenDate], named: Period | None, first_date: str | None
) -> tuple[dict[str, date], Finding]:
    """The first day of each numbered period, if the lowest number starts on `first_date`."""
    periods = {value.text: period for value in values if (period := numbered(value.text))}
    unit = next(iter(periods.values())).unit or named
    if not first_date:
        example = {"week": "2024-W01", "month": "2024-01", "day": "2024-01-01"}.get(
            unit or "", "2024-01-01 for days, 2024-W01 for weeks or 2024-01 for months"
        )
        raise UnclearError(
            "the periods have no year. Give each period its year, or say when the first one "
            f"starts, as in --first-date {example}.",
            values[0].line,
        )
    start, unit_of_first_date = first_period(first_date)
    is_doubtful, unit = not unit and unit_of_first_date == "day", unit or unit_of_first_date
    numbers = sorted({period.number for period in periods.values()})
    days = {text: _later(start, unit, one.number - numbers[0]) for text, one in periods.items()}
    message = f"The periods are read as {unit}s, from {min(days.values())} to {max(days.values())}."
    if is_doubtful:
        message += " If they are weeks or months, write --first-date as 2024-W01 or 2024-01."
    if starts_a_year(numbers[-1], numbers[0]) and len(numbers) < numbers[-1] - 2:
        is_doubtful = True
        message += " Their numbers seem to start again with a new year. If so, add a year column."
    return days, Finding("numbered periods", "warning" if is_doubtful else "note", message)


def _later(start: date, unit: Period, periods: int) -> date:
    if unit != "month":
        return start + timedelta(periods * DAYS_IN[unit])
    years, month = divmod(start.month - 1 + periods, 12)
    return date(start.year + years, month + 1, 1)
