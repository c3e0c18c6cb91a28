"""The answer of `onhand what-if`, as text and as JSON."""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import asdict
from typing import Any

import polars as pl

from schemas.scenario import Factor
from schemas.settings.rules import Rule, describe_where
from tasks.planning.what_if import Answer
from tasks.present.figures import NOTHING, amount, as_asked, money, percent
from tasks.present.terminal import Line, as_toml, labelled, text_table
from tasks.runtime.findings import counted, item_name

_ITEMS_SHOWN = 10
_BUDGET = (
    "Stock goes where it buys the most fill rate, so cheap, steady items are favoured and some may "
    "get none. --target sets a floor. To plan this way, see `onhand optimise --stock-budget`."
)


def as_json(answer: Answer) -> str:
    then = {"largest_changes": _largest_changes(answer).to_dicts(), "warnings": answer.warnings}
    return json.dumps({"now": asdict(answer.now), "then": asdict(answer.then) | then}, indent=2)


def as_text(answer: Answer) -> str:
    scenario = answer.scenario
    chosen = f"all {answer.now.items:,}"
    if scenario.where:
        chosen = f"{answer.now.items:,} of {answer.catalogue_items:,}, with "
        chosen += describe_where(scenario.where)
    parts = [
        labelled([("What if", describe_scenario(answer) or "nothing changes"), ("Items", chosen)]),
        text_table(list(total_rows(answer))),
    ]
    if rows := item_rows(answer):
        parts.append(f"The items that move most\n{text_table(rows)}")
    parts.append(labelled(list(answer_notes(answer))))
    if scenario.rule:
        parts.append(f"To plan this way, add to the config file:\n\n{rule_as_toml(scenario.rule)}")
    return "\n\n".join(parts)


def rule_as_toml(rule: Rule) -> str:
    where = [
        f"{name if re.fullmatch('[A-Za-z0-9_-]+', name) else as_toml(name)} = "
        + as_toml(values if values[1:] else values[0])
        for name, values in rule["where"].items()
    ]
    settings = [f"{name} = {as_toml(value)}" for name, value in rule.items() if name != "where"]
    return "\n".join(["[[rule]]", *[f"where = {{ {', '.join(where)} }}"] * bool(where), *settings])


def describe_scenario(answer: Answer) -> str:
    scenario, changes = answer.scenario, []
    others = {"demand": scenario.demand, "stock_value": scenario.stock_value}
    for name, value in (scenario.settings | others).items():
        if isinstance(value, Factor):
            text = f"{(value.times - 1) * 100:+.6g}%"
        elif isinstance(value, str):
            text = f"{value} ({answer.period}s)" if value[-1].isdigit() else value
        elif value is not None:
            text = as_asked(value) if name == "target" else money(value)
        else:
            continue
        changes.append(f"{name.replace('_', ' ')} {text}")
    return ", ".join(changes)


def total_rows(answer: Answer) -> Iterator[dict[str, str]]:
    figures: dict[str, tuple[str, Callable[[float | None], str]]] = {
        "level_units": ("Levels (units)", amount),
        "units": ("Mean stock on hand (units)", amount),
        "stock_value": ("Its value (money)", money),
        "expected_cost": (f"Cost a {answer.period} (money)", money),
        "csl": ("CSL (mean over items)", percent),
        "fill_rate": ("Fill rate (of units)", percent),
    }
    if answer.now.waste or answer.then.waste:
        figures["waste"] = f"Waste a {answer.period} (units)", amount
        figures["waste_value"] = f"Waste a {answer.period} (money)", money
    for name, (label, shown) in figures.items():
        now, then = getattr(answer.now, name), getattr(answer.then, name)
        if now is None and then is None:
            continue
        if now is None or then is None:
            change = NOTHING
        elif shown is percent:
            change = f"{(then - now) * 100:+z.1f} points"
        else:
            change = ("-" if then < now else "+") + shown(abs(then - now))
            change += f" ({then / now - 1:+.1%})" if now else ""
        yield {"": label, "Now": shown(now), "Then": shown(then), "Change": change}


def _largest_changes(answer: Answer) -> pl.DataFrame:
    names = ("level", "units", "stock_value", "csl", "fill_rate")
    has_moved = pl.col("level").ne_missing(pl.col("level_then"))
    has_moved |= (pl.col("units") - pl.col("units_then")).abs() > 1e-9
    figures = [f"{name}{suffix}" for name in names for suffix in ("", "_then")]
    return answer.items.filter(has_moved).head(_ITEMS_SHOWN).select("sku", "location", *figures)


def item_rows(answer: Answer) -> list[dict[str, str]]:
    return [_item_row(row) for row in _largest_changes(answer).to_dicts()]


def _item_row(item: dict[str, Any]) -> dict[str, str]:
    def both(name: str, shown: Callable[[Any], str]) -> str:
        now, then = item[name], item[f"{name}_then"]
        # A centre has no CSL of its own, and an item with no cost has no value.
        return NOTHING if now is None and then is None else f"{shown(now)} → {shown(then)}"

    return {
        "Item": item_name(item["sku"], item["location"]),
        "Level (units)": both("level", amount),
        "On hand (units)": both("units", amount),
        "Value (money)": both("stock_value", money),
        "CSL": both("csl", percent),
    }


def answer_notes(answer: Answer) -> Iterator[Line]:
    note = "Service is what the levels give if demand behaves as forecast."
    if approximate := max(answer.now.approximate_items, answer.then.approximate_items):
        note += f" Figures are approximate for {counted(approximate, 'item')}."
    if answer.then.stock_value is not None and answer.then.items_without_cost:
        note += f" Values leave out {counted(answer.then.items_without_cost, 'item')} with no cost."
    yield "Note", f"{note} The plan is unchanged."
    if answer.scenario.stock_value is not None:
        yield "Note", _BUDGET
    yield from (("Warning", warning) for warning in answer.warnings)
    if answer.scenario.rule and answer.beyond_rule:
        yield (
            "Warning",
            f"The input files give {counted(answer.beyond_rule, 'item')} a value that comes before "
            "any rule. Change it there.",
        )
