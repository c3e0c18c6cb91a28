"""Decide how the dates of a column are written, using all of its values."""

import re
from dataclasses import dataclass
from datetime import date

from schemas import limits
from schemas.settings.reading import DateFormat
from schemas.units import Period
from tasks.ingest.formats.grid import UnclearError
from tasks.ingest.values.date_parsing import Form, Readings

ORDERS: tuple[DateFormat, ...] = ("day-first", "month-first", "year-first")
NUMBERED: tuple[DateFormat, ...] = ("year-month", "year-week")
_TYPO_SHARE = 0.02  # this share of the rows may be typing errors, and can't outvote the rest


@dataclass
class WrittenDate:
    """One distinct value of the column, with its first line and its number of rows."""

    text: str
    readings: Readings
    line: int
    rows: int


@dataclass(frozen=True)
class Decision:
    format: DateFormat
    why: str | None = None  # the reason, given only if another format would fit too


def decide_order(values: list[WrittenDate], named: Period | None, timed: bool) -> Decision:
    """Decide the order of day, month and year in dates such as 01/02/2024.

    `named` is the period that the header mentions. `timed` says that the same day appears with
    several times of day.
    """
    if _year_comes_first(values):
        return Decision("year-first")
    only_day, only_month = _fitting_only(values, "day-first"), _fitting_only(values, "month-first")
    both = [value for value in values if {"day-first", "month-first"} <= set(value.readings)]
    if only_day or only_month:
        order: DateFormat = (
            "day-first" if _row_count(only_day) >= _row_count(only_month) else "month-first"
        )
        most, rest = (only_day, only_month) if order == "day-first" else (only_month, only_day)
        if rest and (
            _row_count(rest) > _TYPO_SHARE * _row_count(values) or len(most) < 2 * len(rest)
        ):
            raise UnclearError(
                f"{rest[0].text!r} and {most[0].text!r} (line {most[0].line}) have day and month "
                "in opposite orders. Correct the file, or set --date-format day-first or "
                "month-first to set the others aside.",
                rest[0].line,
            )
        # A single typing error such as 01/13/2024 must not turn twelve months into twelve days.
        other = _opposite_order(order)
        if (
            _row_count(most) == 1
            and len(both) > 2
            and _row_count(both) > 2 * len(both)
            and not timed
        ):
            firsts = all(value.readings[other].day == 1 for value in both)
            if firsts and _row_count(both) * _TYPO_SHARE > 1:
                raise _ambiguous_date_error(both, "day-first", "month-first")
        return Decision(order)
    if all(value.readings["day-first"] == value.readings["month-first"] for value in both):
        return Decision("day-first")
    if all(re.match(r"\d+\. ?\d+\.", value.text) for value in both):
        return Decision("day-first", "they are written with dots")
    for order in ORDERS[:2]:
        days, others = (
            sorted({v.readings[form] for v in both}) for form in (order, _opposite_order(order))
        )
        why = _reason_to_prefer(days, others, named, timed)
        if why and not days[-1] > date.today() >= others[-1]:
            return Decision(order, why)
    raise _ambiguous_date_error(both, "day-first", "month-first")


def proven_order(values: list[WrittenDate]) -> DateFormat | None:
    """The order, if some date fits no other and the rest of the column agrees."""
    try:
        order = decide_order(values, None, timed=False).format
    except UnclearError:
        return None
    return order if order == "year-first" or _fitting_only(values, order) else None


def decide_numbered(values: list[WrittenDate], named: Period | None) -> Decision:
    """Decide whether a date such as 202405 is the fifth month or the fifth week."""
    if named in ("week", "month"):
        return Decision("year-week" if named == "week" else "year-month")
    late = [value for value in values if "year-month" not in value.readings]
    numbers = {value.readings["year-week"].isocalendar().week for value in late}
    if not late:
        is_iso = all(re.fullmatch(r"\d{4}-\d\d", value.text) for value in values)
        return Decision("year-month", None if is_iso else "none is numbered above 12")
    if _row_count(late) <= _TYPO_SHARE * _row_count(values) and len(late) < 3 and 13 not in numbers:
        return Decision("year-month", "hardly any is numbered above 12")
    if len(numbers) > 1:
        return Decision("year-week", "they are numbered above 12")
    raise UnclearError(
        f"{late[0].text!r} may be a week, or a mistyped month. "
        "Set --date-format year-week or year-month.",
        late[0].line,
    )


def require_years(values: list[WrittenDate]) -> None:
    """Refuse values such as Jan-24 if they look more like days with no year than like months."""
    months = sorted(value.readings["short-month"] for value in values)
    span = _month_number(months[-1]) - _month_number(months[0]) + 1
    if len({month.year for month in months}) > 1 and len(months) < span / 3:
        raise UnclearError(
            f"{values[0].text!r} seems to be a day with no year. Add the years, or set "
            "--date-format year-month if it is a month.",
            values[0].line,
        )


def require_unswapped(plain: list[WrittenDate], ordered: list[WrittenDate]) -> None:
    """Refuse a column in which a spreadsheet seems to have swapped days and months.

    A spreadsheet that expects the other order converts days 1 to 12 to the wrong dates, and leaves
    the later days as text.
    """
    days = [value.readings["day"] for value in plain]
    left_as_text = all(len(set(value.readings) - {"year-first"}) == 1 for value in ordered)
    if left_as_text and all(day.day <= 12 for day in days) and len({d.month for d in days}) > 2:
        raise UnclearError(
            f"days after the 12th are text, such as {ordered[0].text!r}, and the others are true "
            "dates, so a spreadsheet has probably swapped their days and months. Use the original "
            "export, or set --date-format day-first or month-first to take them as they are.",
            ordered[0].line,
        )


def _reason_to_prefer(
    days: list[date], others: list[date], named: Period | None, timed: bool
) -> str | None:
    """The reason why `days` is a more plausible reading of the column than `others`, or None."""
    firsts = all(day.day == 1 for day in days)
    if firsts and named == "month":
        return "each is then the first of a month"
    if len(days) < 2 + (not timed):
        return None
    if len({day.day for day in days}) == 1 and not timed and named != "day":
        in_a_row = _month_number(days[-1]) - _month_number(days[0]) + 1 == len(days)
        several_years = days[0].year != days[-1].year
        if firsts and (in_a_row or several_years or not _skips_only_weekends(others)):
            return "each is then the first of a month"
        if in_a_row and several_years:
            return "they are then a month apart"
    span = (days[-1] - days[0]).days + 1
    could_be_months = all(day.day == 1 for day in others) or len(days) == 12
    if span <= 12 and (timed or named == "day" or (span < 2 * len(days) and not could_be_months)):
        return "they are then days in a row"
    weekdays = [len({day.weekday() for day in reading}) for reading in (days, others)]
    if len(days) > 3 and weekdays[0] == 1 < weekdays[1]:
        return "they are then whole weeks apart"
    return None


def _skips_only_weekends(days: list[date]) -> bool:
    between = map(date.fromordinal, range(days[0].toordinal(), days[-1].toordinal()))
    return all(day in days or day.weekday() > 4 for day in between)


def _year_comes_first(values: list[WrittenDate]) -> bool:
    """Whether the dates start with a two-digit year.

    That is rare, so it is accepted only if the other orders don't fit the column.
    """
    latest = limits.latest_date()
    recent = [
        v for v in values if date(2013, 1, 1) <= v.readings.get("year-first", date.min) <= latest
    ]
    if _row_count(recent) < (1 - _TYPO_SHARE) * _row_count(values):
        return False
    if not all("day-first" in value.readings for value in recent):
        return not all("month-first" in value.readings for value in recent)
    if any(value.readings["day-first"] > latest for value in recent):
        return True
    years_if_first, years_if_last = (
        len({v.readings[form].year for v in recent}) for form in ORDERS[::-2]
    )
    if years_if_first < years_if_last or (
        years_if_first == years_if_last and "-" in recent[0].text
    ):
        raise _ambiguous_date_error(recent, "day-first", "year-first")
    return False


def _ambiguous_date_error(values: list[WrittenDate], one: Form, other: Form) -> UnclearError:
    value = next((v for v in values if v.readings[one] != v.readings[other]), values[0])
    first, second = (
        f"{day.day} {day:%B %Y}" for day in map(value.readings.__getitem__, (one, other))
    )
    return UnclearError(
        f"{value.text!r} may be {first} or {second}, and the other dates don't show which. "
        f"Set --date-format {one} or {other}.",
        value.line,
    )


def _fitting_only(values: list[WrittenDate], order: DateFormat) -> list[WrittenDate]:
    """The values that fit this order and not the opposite one."""
    return [v for v in values if order in v.readings and _opposite_order(order) not in v.readings]


def _opposite_order(order: DateFormat) -> DateFormat:
    return "month-first" if order == "day-first" else "day-first"


def _row_count(values: list[WrittenDate]) -> int:
    return sum(value.rows for value in values)


def _month_number(day: date) -> int:
    return day.year * 12 + day.month
