"""The tables of `onhand explain`: the forecast, and other levels, formulas and settings."""

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from onhand.laws.lead_times import shifted
from onhand.registry import model_named
from tasks.present.expiry_text import share_wasted
from tasks.present.figures import NOTHING, amount, as_asked, money, percent
from tasks.present.item_details import BAND, ItemDetails, large_effects
from tasks.present.terminal import text_table
from tasks.present.wording import BOUNDS, MEASURES, METHODS, methods_by_measure
from tasks.runtime.findings import counted
from warehouse.database import Database

_TARGETS = (0.8, 0.9, 0.95, 0.98, 0.99)
_APPROXIMATE = "~"
_PAST_PERIODS, _COMING_PERIODS, _CHART_WIDTH = 6, 8, 32


def nearby_levels(details: ItemDetails) -> str:
    item = details.rows.row(0, named=True)
    around = details.levels_around(below=10, above=3)[0, -7:]
    levels = np.union1d(around, [max(item["level"] - 1, 0)])
    found = details.at_levels(levels[np.newaxis])
    is_for_target = (
        item["status"] not in ("optimised", "short_life", *BOUNDS) and not details.terms.by_cost
    )
    rows = []
    for level, csl, fill_rate, on_hand, exact, quantity in zip(
        levels.tolist(), *(column[0] for column in found), strict=True
    ):
        notes = {
            "misses the target": level == item["level"] - 1 and is_for_target,
            "recommended": level == item["level"],
            "approximate": not exact,
        }
        rows.append(
            {
                "Level": level,
                "Order": None if np.isnan(quantity) else int(quantity),
                "CSL": percent(csl, 2),
                "Fill rate": percent(fill_rate, 2),
                "Units on hand": amount(on_hand),
                "Worth": money(on_hand * item["unit_cost"]) if item["unit_cost"] else None,
                "": ", ".join(note for note, applies in notes.items() if applies),
            }
        )
    return f"Service at nearby levels\n{text_table(rows)}"


def other_formulas(database: Database, details: ItemDetails) -> str:
    item = details.rows.row(0, named=True)

    def own_rows(table: str) -> list[dict[str, Any]]:
        query = f"FROM {table} WHERE sku = $sku AND location = $location"
        return database.run_text(query, sku=item["sku"], location=item["location"]).to_dicts()

    if not details.terms.policy.compares_methods:
        fuzzy = next((row["fuzzy_fill_rate"] for row in own_rows("sq_metrics")), None)
        return "" if fuzzy is None else f"The fuzzy method puts the fill rate at {percent(fuzzy)}."
    if item["expected_waste"]:
        return "The other formulas are not shown: they assume that stock keeps."
    if details.terms.lead_times is not None:
        return "The other formulas are not shown: they assume a fixed lead time."
    by_method = {row["method"]: row for row in own_rows("service_metrics")}
    parts = []
    for measure, methods in methods_by_measure(item["measure"], item["shortage"]).items():
        rows = [
            {
                "Formula": f"{METHODS[row['method']]}, {row['method']}",
                "Level": row["order_up_to"],
                "Off by": f"{row['deviation']:+,}" if row["deviation"] else 0,
                "Really gives": percent(row["true_service"]),
                "": "approximate" if row["calculation"] == "approximate" else "",
            }
            for row in map(by_method.__getitem__, methods)
        ]
        goal = f"{as_asked(own_rows('items')[0]['target'])} {MEASURES[measure]}"
        parts.append(f"What each formula would set for a {goal}\n{text_table(rows)}")
    return "\n\n".join(parts)


def _targets(details: ItemDetails) -> tuple[float | None, list[float]]:
    """The item's own target, if it is planned for one, and the targets to show."""
    own = None if details.terms.by_cost else details.rows["target"].item()
    return own, sorted({*_TARGETS, own or _TARGETS[0]})


def waste_by_target(details: ItemDetails, period: str) -> str:
    item = details.rows.row(0, named=True)
    if not item["expected_waste"]:
        return ""
    own, targets = _targets(details)
    same = np.zeros(len(targets), np.int64)
    terms = replace(details.terms.take(same), target=np.array(targets), objective="service")
    found, rows = terms.policy.plan(details.laws.take(same), terms), []
    for place, target in enumerate(targets):
        waste, fill_rate = found["expected_waste"][place], found["fill_rate"][place]
        rows.append(
            {
                "Target": as_asked(target),
                "CSL": percent(found["csl"][place]),
                "Fill rate": percent(fill_rate),
                f"Waste a {period}": amount(waste),
                "Of what is bought": percent(share_wasted(details, waste, fill_rate)),
                "Worth": money(waste * terms.waste_cost[place]),
                "": "its own" if target == own else "",
            }
        )
    return f"What other targets would waste (approximate)\n{text_table(rows)}"


def other_terms(details: ItemDetails, period: str) -> str:
    item = details.rows.row(0, named=True)
    own = item["lead_time"]
    own_target, targets = _targets(details)
    lead_times = sorted({own // 2, max(own - 1, 0), own, own + 1, max(2 * own, 2)})
    cases = list(product(lead_times, targets))
    same = np.zeros(len(cases), np.int64)
    lead_time, target = map(np.array, zip(*cases, strict=True))
    terms = replace(
        details.terms.take(same), lead_time=lead_time, target=target, objective="service"
    )
    if terms.lead_times is not None:
        terms = replace(terms, lead_times=shifted(terms.lead_times, lead_time - own))
    found = terms.policy.plan(details.laws.take(same), terms)
    levels = found[terms.policy.parameters[0]]
    approximate = found["calculation"] == "approximate"
    rows: dict[int, dict[str, str]] = {x: {"Lead time": counted(x, period)} for x in lead_times}
    for case, level, is_approximate in zip(cases, levels, approximate, strict=True):
        text = NOTHING if np.isnan(level) else f"{_APPROXIMATE * int(is_approximate)}{level:,.0f}"
        is_own = case == (own, own_target)
        rows[case[0]][as_asked(case[1])] = f"[{text}]" if is_own else text
    key = "[ ]: the item's own" + (f"; {_APPROXIMATE}: approximate" if approximate.any() else "")
    heading = f"The level for other targets and lead times, with the same demand ({key})"
    text = f"{heading}\n{text_table(list(rows.values()))}"
    model = model_named(name := item["demand_model"])
    if model.depends_on_terms:
        each = "target and lead time" if model.depends_on_target else "lead time"
        text += f"\nThe others are approximate: {name} refits the demand for each {each}."
    return text


def history_and_forecast(details: ItemDetails, period: str) -> str:
    coming = details.forecasts.head(_COMING_PERIODS).to_dicts()
    if not coming:
        return ""
    past = details.history(_PAST_PERIODS)[0][0].tolist()
    scale = _CHART_WIDTH / max(*past, *(max(row["high"], row["mean"]) for row in coming), 1)
    heading, starts = f"{period.capitalize()} of", details.periods["period_start"][-len(past) :]
    rows = [
        {heading: start, "Units": units, "Band": "", "": "#" * round(units * scale)}
        for start, units in zip(starts, past, strict=True)
    ]
    for row in coming:
        low, mean, high = (round(row[name] * scale) for name in ("low", "mean", "high"))
        marks = "".join(
            "o" if place == mean else "-" if low <= place <= high else " "
            for place in range(_CHART_WIDTH + 1)
        )
        causes = ", ".join(f"{name} {change}" for name, change in large_effects(row).items())
        rows.append(
            {
                heading: row["period_start"],
                "Units": amount(row["mean"]),
                "Band": f"{row['low']:,} to {row['high']:,}",
                "": f"{marks}  {causes}",
            }
        )
    key = f"History (#) and forecast (o), with the band that holds demand about {BAND}"
    return f"{key}\n{text_table(rows)}"
