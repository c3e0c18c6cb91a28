"""The Great Expectations suite that a plan must pass before it is published."""

import sys
from typing import Any

from schemas.suites import Rule

# Rounding error only. A level is searched for with the same figures that are then published.
_TOLERANCE = 1e-9


def _between(check: str, reason: str, column: str, low: float, high: float) -> Rule:
    """Nulls pass."""
    arguments: dict[str, Any] = {"column": column, "min_value": low, "max_value": high}
    return Rule(check, reason, "ExpectColumnValuesToBeBetween", arguments)


# The columns are those of the query `results_to_check`.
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
        "negative or endless stock",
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
