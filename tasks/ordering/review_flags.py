"""Flag the order lines that are implausible, whatever the cause, such as a misread file."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from tasks.runtime.findings import counted, units
from warehouse.store import Store

# docs/reference/orders.md states these rules.
# The margins are wide, since frequent flags would be ignored.
_THRESHOLDS = {
    "fewest_units": 10,  # a smaller order, or change of level, is never worth a flag
    "times_usual": 3,
    "level_jump": 2,
    "times_value": 10,
    "share_of_value": 0.1,
}


def review_flags(store: Store) -> pl.DataFrame:
    """`item_no` and `review_flag`, for the flagged items only."""
    odd = store.frame("odd_lines", **_THRESHOLDS)
    flags = [" ".join(_reasons(line)) for line in odd.iter_rows(named=True)]
    return odd.select("item_no", review_flag=pl.Series(flags, dtype=pl.String))


def _reasons(line: dict[str, Any]) -> Iterator[str]:
    if line["is_negative"]:
        yield f"Its stock is {units(line['on_hand'])}, which is probably a booking error."
    if line["unknown_stores"]:
        stores = counted(line["unknown_stores"], "store")
        yield f"The stock of {stores} is not known, and is taken to be at its level."
    if line["may_not_last"]:
        yield f"It may run out before its next order, of {line['next_order_date']}, can arrive."
    if line["is_above_usual"]:
        yield (
            f"It needs {units(line['units_needed'])}, but its history suggests at most about "
            f"{units(line['usual_most'])}."
        )
    if line["is_above_year"]:
        yearly = float(f"{line['yearly']:.2g}")
        yield f"The order is more than a year's demand of about {units(yearly)}."
    if line["has_jumped"]:
        yield (
            f"Its level went from {line['old_level']:,} to {units(line['new_level'])} since the "
            "last plan, with no such change in demand."
        )
    if line["would_expire"]:
        yield (
            f"Packs and minimums add {units(line['extra_units'])}, of which about "
            f"{line['extra_waste']:,.0f} would expire unsold."
        )
    if line["is_dear"]:
        yield f"It is {line['value_share']:.0%} of all the orders' value. Check its unit cost."
    limit = (
        f"its max_order of {units(line['max_order'])}"
        if line["is_by_max_order"]
        else f"its storage_capacity of {units(line['storage_capacity'] or 0)}"
    )
    if line["is_above_limit"]:
        yield f"Its smallest order, {units(line['units_ordered'])}, is above {limit}."
    elif line["is_capped"]:
        yield f"The order is cut from {units(line['units_uncapped'])} by {limit}."
