"""The tables of `onhand explain`: what other levels, formulas and settings would give."""

import numpy as np
import polars as pl

from schemas.settings import Settings
from tasks.planning.other_levels import levels_around, outcomes_at
from tasks.planning.policies import plan_policies
from tasks.present.figures import NOTHING, amount, money, percent
from tasks.present.item_details import ItemDetails
from tasks.present.terminal import text_table
from tasks.present.wording import MEASURES, METHODS, methods_by_measure
from tasks.runtime.findings import counted
from warehouse.database import Database

_TARGETS = (0.8, 0.9, 0.95, 0.98, 0.99)
_APPROXIMATE = "~"


def nearby_levels(details: ItemDetails) -> str:
    item = details.rows.row(0, named=True)
    around = levels_around(details.laws, details.rows, below=10, above=3)[0, -7:]
    levels = np.union1d(around, [max(item["level"] - 1, 0)])
    found = outcomes_at(details.laws, details.rows, levels[np.newaxis])
    rows = []
    for level, csl, fill_rate, on_hand, exact, quantity in zip(
        levels.tolist(), *(column[0] for column in found), strict=True
    ):
        notes = {
            "misses the target": level == item["level"] - 1 and item["status"] != "optimised",
            "recommended": level == item["level"],
            "approximate": not exact,
        }
        rows.append(
            {
                "Level": level,
                **({"Order": int(quantity)} if item["policy"] == "sq" else {}),
                "CSL": percent(csl, 2),
                "Fill rate": percent(fill_rate, 2),
                "On hand": amount(on_hand),
                **({"Worth": money(on_hand * item["unit_cost"])} if item["unit_cost"] else {}),
                "": ", ".join(note for note, applies in notes.items() if applies),
            }
        )
    return f"Service at nearby levels\n{text_table(rows)}"


def other_formulas(database: Database, details: ItemDetails) -> str:
    item = details.rows.row(0, named=True)
    table = "service_metrics" if item["policy"] == "rs" else "sq_metrics"
    found = database.run_text(
        f"FROM {table} WHERE sku = $sku AND location = $location",
        sku=item["sku"],
        location=item["location"],
    ).to_dicts()
    if item["policy"] == "sq":
        fuzzy = found[0]["fuzzy_fill_rate"]
        return "" if fuzzy is None else f"The fuzzy method puts the fill rate at {percent(fuzzy)}."
    by_method = {row["method"]: row for row in found}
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
        goal = f"{item['target'] * 100:g}% {MEASURES[measure]}"
        parts.append(f"What each formula would set for a {goal}\n{text_table(rows)}")
    return "\n\n".join(parts)


def what_if(details: ItemDetails, settings: Settings, period: str) -> str:
    item = details.rows.row(0, named=True)
    own = item["lead_time"]
    targets = sorted({*_TARGETS, item["target"]})
    lead_times = sorted({own // 2, max(own - 1, 0), own, own + 1, max(2 * own, 2)})
    cases = (
        details.rows.select("review", "min_order", order_quantity="given_order_quantity")
        .join(pl.DataFrame({"lead_time": lead_times}), how="cross")
        .join(pl.DataFrame({"target": targets}), how="cross")
    )
    found = plan_policies(details.laws.take(np.zeros(cases.height)), cases, settings)
    levels = np.fmax(found["order_up_to"], found["reorder_point"])
    rough = found["calculation"] == "approximate"
    rows: dict[int, dict[str, str]] = {x: {"Lead time": counted(x, period)} for x in lead_times}
    for case, level, is_rough in zip(cases.to_dicts(), levels, rough, strict=True):
        text = NOTHING if np.isnan(level) else f"{_APPROXIMATE * int(is_rough)}{level:,.0f}"
        is_own = (case["lead_time"], case["target"]) == (own, item["target"])
        rows[case["lead_time"]][f"{case['target'] * 100:g}%"] = f"[{text}]" if is_own else text
    key = "[ ]: the item's own" + (f"; {_APPROXIMATE}: approximate" if rough.any() else "")
    heading = f"The level for other targets and lead times, with the same law ({key})"
    text = f"{heading}\n{text_table(list(rows.values()))}"
    if item["demand_model"] == "auto":
        text += "\nThe others are approximate: auto fits the law anew to each target and lead time."
    return text
