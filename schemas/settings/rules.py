"""`[[rule]]` in the config file: the items that a rule chooses, and the settings that it gives."""

import difflib
from collections.abc import Iterable, Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator

from schemas.inputs import ITEM_FILE
from schemas.limits import MAX_QUANTITY, MAX_WAIT_PERIODS
from schemas.settings.pairs import split_pair
from schemas.units import parse_cost, parse_duration, parse_target

#: The values to choose items by, for each column. An item must match in every column.
Where = Mapping[str, list[str]]
#: `where`, and the value of each setting as the user wrote it.
Rule = dict[str, Any]

_NAMES = (
    "target", "review", "lead_time", "lead_time_sd", "safety_lead_time", "min_level", "max_level",
    "min_order", "pack_size", "max_order", "storage_capacity", "order_quantity", "holding_cost",
    "shortage_cost", "order_cost", "shelf_life", "waste_cost",
)  # fmt: skip
#: The columns of the item file that a rule may fill.
RULE_SETTINGS = {column.name: column for column in ITEM_FILE.columns if column.name in _NAMES}


def where_of(pairs: Iterable[str]) -> Where:
    """From `--where COLUMN=A,B`. A column that is named twice matches the values of both."""
    where: dict[str, list[str]] = {}
    for pair in pairs:
        if pair.find("=") <= 0:
            raise ValueError("give a column, an equals sign and values, such as value_class=A,B")
        column, values = split_pair(pair)
        where.setdefault(column, []).append(values)
    return where


def describe_where(where: Where) -> str:
    parts = [f"{column}={','.join(values)}" for column, values in where.items()]
    return " and ".join(parts) or "every item"


def _checked_rules(given: Any) -> tuple[Rule, ...]:
    if not isinstance(given, list | tuple) or not all(isinstance(one, Mapping) for one in given):
        raise ValueError("start each rule with a line [[rule]], in double brackets")
    rules = []
    for number, rule in enumerate(given, 1):
        try:
            rules.append(_checked(rule))
        except ValueError as error:
            raise ValueError(f"rule {number}: {error}") from None
    return tuple(rules)


def _checked(given: Mapping[str, Any]) -> Rule:
    values = {name.replace("-", "_"): value for name, value in given.items() if name != "where"}
    for name, value in values.items():
        if name not in RULE_SETTINGS:
            near = difflib.get_close_matches(name, [*RULE_SETTINGS, "where"], 1, cutoff=0.8)
            raise ValueError(
                f"a rule can't set {name}. Did you mean {near[0]}"
                if near
                else f"a rule can't set {name}. It takes where, {', '.join(RULE_SETTINGS)}. "
                "Settings for the whole run go above the first [[rule]]"
            )
        try:
            check_value(name, value)
        except ValueError as error:
            raise ValueError(f"{name} can't be {value!r}: {error}") from None
    if not values:
        raise ValueError('it sets nothing. Add a setting, such as target = "98%"')
    if float(values.get("min_level", 0)) > float(values.get("max_level", MAX_QUANTITY)):
        raise ValueError("min_level is above max_level")
    return {"where": _checked_where(given.get("where", {})), **values}


def check_value(name: str, value: Any) -> None:
    """Raise a ValueError unless an item can be given this value."""
    column = RULE_SETTINGS[name]
    if column.kind == "target":
        parse_target(value)
    elif column.kind == "cost":
        parse_cost(value)
    elif column.kind == "duration":
        amount = parse_duration(value).amount
        if amount > MAX_WAIT_PERIODS or not (amount or column.may_be_zero):
            least = "from 0" if column.may_be_zero else "above 0 and"
            raise ValueError(f"give a time {least} up to {MAX_WAIT_PERIODS:,}")
    else:
        fewest = 0 if column.name.endswith("_level") else 1
        whole = str(value).removesuffix(".0")
        if not (whole.isdecimal() and fewest <= int(whole) <= MAX_QUANTITY):
            raise ValueError(f"give a whole number of units, from {fewest} to {MAX_QUANTITY:,}")


def _checked_where(given: Any) -> Where:
    remedy = 'write where as a table, such as: where = { value_class = ["A", "B"] }'
    if not isinstance(given, Mapping):
        raise ValueError(remedy)
    where = {}
    for column, value in given.items():
        values = list(value) if isinstance(value, list | tuple) else [value]
        if not values or any(isinstance(one, Mapping | list | tuple) for one in values):
            raise ValueError(f"{remedy}. Put a header with spaces or full stops in quotes")
        where[str(column)] = list(map(str, values))
    return where


Rules = Annotated[tuple[Rule, ...], BeforeValidator(_checked_rules)]
