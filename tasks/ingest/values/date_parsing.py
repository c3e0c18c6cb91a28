"""Parse one written date into every day that it could stand for."""

import re
from collections.abc import Callable
from datetime import date, timedelta
from typing import Literal

import polars as pl

from schemas.settings.reading import DateFormat
from tasks.ingest import vocabulary
from tasks.ingest.header_names import plain_words

# A way to read a date. "day" and "month" mark a value that can be read in only one way, and
# "short-month" marks one like Jan-24.
Form = DateFormat | Literal["day", "month", "short-month"]
Readings = dict[Form, date]

_TIME = (
    r"(?i)(?:t|[\s,_]+|\s-\s)\d{1,2}[:h]\d{2}(?::\d{2}(?:[.,]\d+)?)?(?:\s*[ap]\.?\s?m\.?)?"
    r"(?:\s*(?:z|[a-z]{2,5})\b)?(?:\s*[+-]\d{1,2}(?::?\d{2})?)?(?:\s*[\[(].*[\])])?"
)
_TIME_WITH_NO_COLON = r"^(\S{8,10})(?:T\d{4,6}(?:Z|[+-]\d{4})?|[ -]\d\d?\.\d\d\.\d\d(?:\.\d+)?)$"
_EXCEL_EPOCH, _UNIX_EPOCH = date(1899, 12, 30), date(1970, 1, 1)
_WEEKDAY = (
    r"^(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)? |^(lunes|martes|miercoles|jueves"
    r"|viernes|sabado|domingo|\w+tag|mittwoch|(lun|mar|mercre|jeu|vendre|same)di|dimanche) "
)


def _month_numbers() -> dict[str, int]:
    """The number for each month's name, and for each abbreviation that fits only one month."""
    found: dict[str, set[int]] = {}
    for number, names in enumerate(vocabulary.MONTHS, 1):
        for name in names.split():
            for length in range(3, len(name) + 1):
                found.setdefault(name[:length], set()).add(number)
    return {name: numbers.pop() for name, numbers in found.items() if len(numbers) == 1}


MONTH_NUMBERS = _month_numbers()


def without_time(text: pl.Series) -> pl.Series:
    """Remove any time of day and time zone. The date stays as it is written."""
    text = text.str.replace(_TIME, "").str.replace(_TIME_WITH_NO_COLON, "$1")
    return text.str.replace(r"^(\d{5})[.,]\d+$|^(\d{6,})\.0+$", "$1$2")


def readings(text: str) -> Readings:
    """Each way to read a date that has no time of day. Empty if it is not a date."""
    if len(text) > 60 or text.startswith("-"):
        return {}
    words = re.sub(_WEEKDAY, "", plain_words(text))
    words = re.sub(
        r"(?<=\d)(st|nd|rd|th|er)\b|\b(de|del|of|w c|w e)\b|^x(?=\d)|[年月日]", " ", words
    )
    parts = re.findall(r"[0-9]+|[^\s0-9]+", words)
    shape = " ".join(map(_shape, parts))
    numbers = [int(part) if _is_number(part) else MONTH_NUMBERS.get(part, 0) for part in parts]
    found = (
        _digits(parts[0]) if len(parts) == 1 and _is_number(parts[0]) else _by_shape(shape, numbers)
    )
    return {form: day for form, day in found.items() if day}


def _is_number(part: str) -> bool:
    return part.isascii() and part.isdigit()


def _shape(part: str) -> str:
    if _is_number(part):
        return {1: "n", 2: "n", 3: "nnn", 4: "year"}.get(len(part), "?")
    if part in MONTH_NUMBERS:
        return "name"
    return "week" if re.fullmatch(vocabulary.WEEK, part) else "m" if part == "m" else "?"


def _by_shape(shape: str, numbers: list[int]) -> dict[Form, date | None]:
    a, b, c, d = [*numbers, 0, 0, 0, 0][:4]
    match shape:
        case "year n n" | "year name n" | "year n n year n n":  # the last is a span of days
            return {"day": _day(a, b, c)}
        case "n n year":
            return {"day-first": _day(c, b, a), "month-first": _day(c, a, b)}
        case "n n n":
            return {
                "day-first": _day(_year(c), b, a),
                "month-first": _day(_year(c), a, b),
                "year-first": _day(_year(a), b, c),
            }
        case "n name year" | "n name n":
            return {"day": _day(_year(c), b, a)}
        case "name n year" | "name n n":
            return {"day": _day(_year(c), a, b)}
        case "year name" | "year m n":
            return {"month": _day(a, c or b, 1)}
        case "name year" | "nnn year":
            return {"month": _day(b, a, 1)}
        case "name n" | "n n":
            return {"short-month": _day(_year(b), a, 1) if b > 12 or shape != "n n" else None}
        case "year n":
            return _month_or_week(a, b)
        case "n year":
            return _month_or_week(b, a)
        case "year week n" | "year week n n":
            return {"day": _valid(date.fromisocalendar, a, c, d) if d else _week(a, c)}
        case "week n year":
            return {"day": _week(c, b)}
    return {}


def _digits(text: str) -> dict[Form, date | None]:
    """Read a date of digits only: an Excel day number, a form like 20240129, or Unix time."""
    number, year = int(text), int(text[:4])
    starts_with_year = 1900 <= year <= 2100 or year == 9999
    if len(text) == 5:
        return {"day": _EXCEL_EPOCH + timedelta(number) if 20_000 < number < 80_000 else None}
    if len(text) == 6 and starts_with_year:
        return _month_or_week(year, number % 100)
    if len(text) == 6:
        return _by_shape("n n n", [int(text[start : start + 2]) for start in (0, 2, 4)])
    in_order = _day(year, int(text[4:6]), int(text[6:8])) if len(text) >= 8 else None
    if len(text) in (8, 12, 14) and starts_with_year and in_order:
        return {"day": in_order}
    if len(text) in (7, 8) and 1900 <= number % 10_000 <= 2100:
        return _by_shape("n n year", [number // 10**6, number // 10**4 % 100, number % 10_000])
    if len(text) in (10, 13) and text[0] == "1":
        return {"day": _UNIX_EPOCH + timedelta(int(text[:10]) // 86_400)}
    return {}


def _month_or_week(year: int, number: int) -> dict[Form, date | None]:
    return {"year-month": _day(year, number, 1), "year-week": _week(year, number)}


def _week(year: int, number: int) -> date | None:
    """The Monday of an ISO week.

    Spreadsheets give every year a week 53. In a year where ISO has none, it joins the next week 1.
    """
    monday = _valid(date.fromisocalendar, year, number, 1)
    return _valid(date.fromisocalendar, year + 1, 1, 1) if number == 53 and not monday else monday


def is_non_iso_week_53(text: str, day: date) -> bool:
    """Whether `text` names a week 53 that the ISO calendar doesn't have."""
    is_first = day.isocalendar()[1:] == (1, 1)
    return is_first and bool(
        re.search(rf"\b{day.isocalendar().year - 1}\D*53\b|53\D+{day.isocalendar().year - 1}", text)
    )


def _year(number: int) -> int:
    return number if number > 99 else number + (2000 if number < 70 else 1900)


def _day(year: int, month: int, day: int) -> date | None:
    return _valid(date, year, month, day)


def _valid(make: Callable[[int, int, int], date], *numbers: int) -> date | None:
    try:
        return make(*numbers)
    except (ValueError, OverflowError):
        return None
