"""The Great Expectations suites: what every row of each kind of input must satisfy."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, time
from typing import Any

from schemas import limits
from schemas.inputs import InputColumn, InputKind

_UNREADABLE = {
    "date": "is not a date",
    "number": "is not a number",
    "flag": "is neither true nor false",
    "target": "is not a share above 0 and below 100%",
    "duration": "is not a number of periods or a time such as '10 days'",
}
_LARGEST_COST = 1e12


@dataclass(frozen=True)
class Rule:
    """One expectation on one column, and what to say of a row that breaks it."""

    check: str
    reason: str
    expectation: str
    arguments: dict[str, Any]


_WHOLE_LINE = Rule(
    "each line fits the header",
    "the line has more or fewer cells than the header",
    "ExpectColumnValuesToBeInSet",
    {"column": "line_readable", "value_set": [True]},
)
_LISTED_ONCE = Rule(
    "each item is listed once",
    "the item is listed on an earlier line too",
    "ExpectColumnValuesToBeBetween",
    {"column": "listing", "max_value": 1},
)


def rules_for(kind: InputKind) -> list[Rule]:
    """A row that breaks several rules is set aside for the first."""
    rules = [_WHOLE_LINE, *(rule for column in kind.columns for rule in _column_rules(column))]
    if kind.name != "demand":
        rules.append(_LISTED_ONCE)
    return rules


def _column_rules(column: InputColumn) -> Iterator[Rule]:
    name = column.name

    def rule(check: str, reason: str, expectation: str, **arguments: Any) -> Rule:
        arguments = {"column": name, **arguments}
        return Rule(f"{name} {check}", f"{name} {reason}", expectation, arguments)

    def between(low: Any, high: Any, span: str, **arguments: Any) -> Rule:
        arguments |= {"min_value": low, "max_value": high}
        return rule(f"is {span}", f"is not {span}", "ExpectColumnValuesToBeBetween", **arguments)

    if column.kind in _UNREADABLE:
        yield rule(
            "can be read",
            _UNREADABLE[column.kind],
            "ExpectColumnValuesToBeInSet",
            column=f"{name}_readable",
            value_set=[True],
        )
    # A blank quantity is allowed: it says that the period was not observed.
    if column.required and name != "quantity":
        yield rule("is given", "is blank", "ExpectColumnValuesToNotBeNull")
    if column.kind == "code":
        longest = limits.MAX_CODE_LENGTH
        yield between(0, longest, f"at most {longest} characters long", column=f"{name}_length")
    elif name == "date":
        first, last = limits.EARLIEST_DATE, limits.latest_date()
        moments = datetime.combine(first, time.min), datetime.combine(last, time.min)
        yield between(*moments, f"between {first.year} and two years from today")
    elif name == "review":
        longest = limits.MAX_WAIT_PERIODS
        yield between(0, longest, f"above 0 and at most {longest:,}", strict_min=True)
    elif column.kind == "duration":
        yield between(0, limits.MAX_WAIT_PERIODS, f"between 0 and {limits.MAX_WAIT_PERIODS:,}")
    elif column.kind == "number":
        high = _LARGEST_COST if name == "unit_cost" else limits.MAX_QUANTITY
        low = -high if name in ("quantity", "on_hand") else 0
        yield between(low, high, f"between {low:,.0f} and {high:,.0f}")
