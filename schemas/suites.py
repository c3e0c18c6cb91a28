"""The Great Expectations suites: the rules for each row of an input, and for a finished plan."""

import sys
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
    "cost": "is neither money nor a percentage",
    "duration": "is not a number of periods or a time such as '10 days'",
    "weekdays": "is not a list of days of the week, such as 'Mon, Thu' or 'Mon-Fri'",
}


@dataclass(frozen=True)
class Rule:
    """One expectation on one column, and what to say of a row that breaks it."""

    check: str
    reason: str
    expectation: str
    arguments: dict[str, Any]


def holds(check: str, reason: str, column: str) -> Rule:
    """A rule that a column of flags is true."""
    arguments = {"column": column, "value_set": [True]}
    return Rule(check, reason, "ExpectColumnValuesToBeInSet", arguments)


_WHOLE_LINE = holds(
    "each line fits the header", "the line has more or fewer cells than the header", "line_readable"
)


def rules_for(kind: InputKind) -> list[Rule]:
    """A row that breaks several rules is set aside for the first."""
    of_columns = (rule for column in kind.columns for rule in _column_rules(column))
    return [_WHOLE_LINE, *of_columns, *_row_rules(kind)]


def _row_rules(kind: InputKind) -> Iterator[Rule]:
    if kind.one_of:
        either, both = " or ".join(kind.one_of), " and ".join(kind.one_of)
        yield holds(f"{either} is given", f"{both} are blank", "one_is_given")
    for first, second in kind.in_order:
        check, reason = f"{second} is not before {first}", f"{second} is before {first}"
        yield holds(check, reason, f"{second}_follows_{first}")
    if kind.unique:
        yield Rule(
            f"each {kind.noun} is listed once",
            f"the {kind.noun} is listed on an earlier line too",
            "ExpectColumnValuesToBeBetween",
            {"column": "listing", "max_value": 1},
        )


def _column_rules(column: InputColumn) -> Iterator[Rule]:
    name = column.name

    def rule(check: str, reason: str, expectation: str, **arguments: Any) -> Rule:
        arguments = {"column": name, **arguments}
        return Rule(f"{name} {check}", f"{name} {reason}", expectation, arguments)

    def between(low: Any, high: Any, span: str, **arguments: Any) -> Rule:
        arguments |= {"min_value": low, "max_value": high}
        return rule(f"is {span}", f"is not {span}", "ExpectColumnValuesToBeBetween", **arguments)

    if column.kind in _UNREADABLE and not column.any_text_is_true:
        yield rule(
            "can be read",
            _UNREADABLE[column.kind],
            "ExpectColumnValuesToBeInSet",
            column=f"{name}_readable",
            value_set=[True],
        )
    if column.required and not column.may_be_blank:
        yield rule("is given", "is blank", "ExpectColumnValuesToNotBeNull")
    if column.kind == "code":
        longest = limits.MAX_CODE_LENGTH
        yield between(0, longest, f"at most {longest} characters long", column=f"{name}_length")
    elif column.kind == "date" and not column.may_be_distant:
        first, last = limits.EARLIEST_DATE, limits.latest_date()
        moments = datetime.combine(first, time.min), datetime.combine(last, time.min)
        yield between(*moments, f"between {first.year} and two years from today")
    elif column.kind in ("number", "duration", "cost"):
        usual = limits.MAX_QUANTITY if column.kind != "duration" else limits.MAX_WAIT_PERIODS
        high = column.most or usual
        low = -high if column.may_be_negative else 0
        if column.may_be_zero:
            yield between(low, high, f"between {low:,.0f} and {high:,.0f}")
        else:
            yield between(0, high, f"above 0 and at most {high:,.0f}", strict_min=True)


# Allows for rounding error only, since the search for a level uses the figures that are published.
_TOLERANCE = 1e-9


def _between(check: str, reason: str, column: str, low: float, high: float) -> Rule:
    """A rule that a column lies between two bounds. Null values pass."""
    arguments: dict[str, Any] = {"column": column, "min_value": low, "max_value": high}
    return Rule(check, reason, "ExpectColumnValuesToBeBetween", arguments)


# A plan must pass these to be published. The columns are those of the query `results_to_check`.
RESULT_RULES = [
    _between("every item has one policy", "no policy, or more than one", "policies", 1, 1),
    _between(
        "every solved item has its figures",
        "no level, stock or service, and no status that says why",
        "missing_figures",
        0,
        0,
    ),
    *(
        _between(
            f"{name} is from 0 to 1", f"a {name} outside 0 to 1", name, -_TOLERANCE, 1 + _TOLERANCE
        )
        for name in ("csl", "fill_rate")
    ),
    _between(
        "expected stock is finite and not negative",
        "negative or infinite stock",
        "expected_on_hand",
        -_TOLERANCE,
        sys.float_info.max,
    ),
    _between(
        "every level meets its target",
        "a level that misses the target",
        "above_target",
        -_TOLERANCE,
        1,
    ),
]
