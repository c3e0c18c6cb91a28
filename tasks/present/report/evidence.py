"""What the report says of the last backtest and the last optimisation."""

import json
from typing import Any

import polars as pl

from schemas.settings import flag_of, with_defaults
from tasks.present.equal_service import WHAT_RIVALS_DO, against_rivals
from tasks.present.wording import MEASURES, PATTERNS
from warehouse.database import Database

_MOST_CURVE_POINTS = 300
_REPLAYED_SETTINGS = (
    "policy",
    "review",
    "lead_time",
    "target",
    "measure",
    "shortage",
    "objective",
    "holding_cost",
    "shortage_cost",
    "order_cost",
    "service_floor",
)


def backtest_results(database: Database, plan: dict[str, Any]) -> dict[str, Any] | None:
    rows = database.run_text("FROM backtest_summary ORDER BY model, target")
    model = plan["settings"]["demand_model"]
    if model not in rows["model"]:  # an older release replayed fewer models
        return None
    measure = rows["measure"][0]
    in_money = bool(rows["mean_stock_value"].sum())
    rows = rows.with_columns(
        delivered=f"delivered_{measure.replace('-', '_')}",
        stock="mean_stock_value" if in_money else "mean_on_hand",
    )
    results = {(x["model"], x["segment"]): x for x in rows.filter("is_run_target").to_dicts()}
    rivals = [name for name in ("erp", "normal") if (name, "all") in results]
    points = rows.filter(pl.col("model").is_in([model, *rivals]), segment="all")
    points = points.drop_nulls(["delivered", "stock"])
    query = "SELECT settings FROM runs WHERE run_id = $run_id"
    settings = with_defaults(json.loads(database.run_text(query, run_id=rows["run_id"][0]).item()))
    return {
        "measure": measure,
        "model": model,
        "by_cost": settings["objective"] == "cost",
        "results": results,
        "rivals": rivals,
        "what_rivals_do": WHAT_RIVALS_DO,
        "patterns": [name for name in PATTERNS if (model, name) in results],
        "at_equal_service": against_rivals(rows, model),
        "other_settings": [
            f"{flag_of(name)} {settings[name]}"
            for name in _REPLAYED_SETTINGS
            if settings[name] != plan["settings"][name]
        ],
        "chart": {
            "model": model,
            "measure": MEASURES[measure],
            "inMoney": in_money,
            "points": points.select(
                "model", "target", "is_run_target", "delivered", "stock"
            ).to_dicts(),
        },
    }


def optimisation_results(database: Database) -> dict[str, Any] | None:
    rows = database.run_text("FROM optimisation_curve ORDER BY stock_value")
    if rows.filter(point="chosen").is_empty():
        return None
    weighting = rows["weighting"][0]
    rows = rows.with_columns(service="csl" if weighting == "cycles" else f"{weighting}_fill_rate")
    measure = MEASURES["csl"] if weighting == "cycles" else f"fill rate by {weighting}"
    frontier = rows.filter(point="frontier")
    marks = rows.filter(pl.col("point") != "frontier")
    drawn = pl.concat([frontier.gather_every(frontier.height // _MOST_CURVE_POINTS + 1), marks])
    levels = database.row("report_optimised")
    return {
        **{row["point"]: row for row in marks.to_dicts()},
        **levels,
        "chart": {
            "measure": measure,
            "inMoney": levels["in_money"],
            "points": drawn.select("point", "stock_value", "service").drop_nulls().to_dicts(),
        },
    }
