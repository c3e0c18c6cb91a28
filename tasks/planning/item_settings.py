"""Give some items a setting in `items`, as if the item file had given it.

Rules and `onhand what-if` both do this, so a rule gives what what-if showed for it.
"""

from typing import Any, NamedTuple

import polars as pl

from schemas.settings.rules import RULE_SETTINGS, Where
from schemas.units import DAYS_IN, Period, parse_cost, parse_duration, parse_target
from tasks.runtime.step import Run

#: The columns of `items` that are null where an item takes the run's setting.
OWN_COLUMNS = {name: name for name in RULE_SETTINGS} | {
    "target": "own_target",
    "review": "own_review",
    "lead_time": "given_lead_time",
}
VALUE_SCHEMA = {"amount": pl.Float64, "unit": pl.String}
_TERMS_OF_SUPPLY = {"lead_time", "lead_time_sd", "safety_lead_time", "min_order", "max_order"}


def reaches_stores(name: str, where: Where) -> bool:
    """A supplier's term is given to a store with a centre only if it is chosen by its place."""
    is_suppliers = name in _TERMS_OF_SUPPLY or (name == "review" and "supplier" in where)
    return not is_suppliers or bool({"location", "supplied_from"} & where.keys())


class Value(NamedTuple):
    amount: float  # a time is in periods, not yet whole
    unit: str | None = None  # that of a cost, or the one in which a time was given


def value_of(name: str, given: Any, period: Period) -> Value:
    """A setting as the user wrote it, in the units of `items`."""
    kind = RULE_SETTINGS[name].kind
    if kind == "duration":
        amount, unit = parse_duration(given)
        return Value(round(amount * DAYS_IN[unit or period] / DAYS_IN[period], 6), unit)
    if kind == "cost":
        return Value(*parse_cost(given))
    return Value(parse_target(given) if kind == "target" else float(given))


def give_setting(run: Run, period: Period, name: str, given: pl.DataFrame) -> None:
    """`given` has `item_no` and a `Value`."""
    store, settings = run.store, run.settings
    lead_time = parse_duration(settings.lead_time)
    if name == "target":
        store.execute("give_target", given=given, usual=settings.target)
    elif name == "review":
        usual = parse_duration(settings.review).periods(period)
        store.execute("give_review", given=given, usual=usual)
    elif name == "lead_time":
        store.execute("give_lead_time", given=given, usual=lead_time.unit, place=settings.holidays)
    else:
        unit = f", {name}_unit = given.unit" if RULE_SETTINGS[name].kind == "cost" else ""
        store.run_text(
            f"UPDATE items SET {name} = given.amount{unit} FROM given "
            "WHERE items.item_no = given.item_no",
            given=given,
        )
    if name in ("lead_time", "safety_lead_time"):
        store.execute("add_safety_lead_time", given=given, usual=lead_time.periods(period))


def withdraw_setting(run: Run, period: Period, name: str, items: pl.DataFrame) -> None:
    """Return some items, given by `item_no`, to the run's setting."""
    blank = {column: pl.lit(None, kind) for column, kind in VALUE_SCHEMA.items()}
    give_setting(run, period, name, items.select("item_no", **blank))
