"""What the report says. Every list is cut short, so its size doesn't grow with the catalogue."""

from pathlib import Path
from typing import Any

import polars as pl

from onhand.registry import policy_named
from schemas.settings import with_defaults
from tasks.present.report.evidence import backtest_results, optimisation_results
from tasks.present.report.items import item_table, period_data
from tasks.present.report.lists import FIRST_ROWS, item_lists
from tasks.present.report.today import todays_work
from tasks.present.wording import PATTERNS, methods_by_measure
from warehouse.database import Database
from warehouse.runs import last_plan

_MOST_FINDINGS = 30
_MOST_LOCATIONS = 12
_EARLIER_PLANS = "FROM runs WHERE status = 'published' AND run_id < $run_id"
_CLASSES = {"AA": "first 40%", "A": "next 40%", "B": "next 15%", "C": "last 5%"}

Content = dict[str, Any]


def gather(database: Database, folder: Path) -> Content:
    """The templates' variables. `data` is the part that goes to the page's scripts."""
    run = last_plan(database)
    assert run is not None
    run["settings"] = with_defaults(run["settings"])
    totals = database.row("catalogue_totals")
    policy = policy_named(run["settings"]["policy"])
    content = {"run": run, "settings": run["settings"], "totals": totals, "policy": policy}
    if not totals["items"]:
        return content
    database.execute("report_items")
    periods = database.run_text("FROM periods ORDER BY period_start")
    lists, today = item_lists(database), todays_work(database)
    named = [row for rows in lists.values() for row in rows[:FIRST_ROWS]]
    named += (today and today["pipeline"]["stopped_examples"]) or []
    keys = pl.DataFrame(named, {"sku": pl.String, "location": pl.String})
    backtest, optimisation = backtest_results(database, run), optimisation_results(database)
    items, proposals = item_table(database, folder, keys, policy, run["period"])
    data = {
        "period": run["period"],
        "firstRows": FIRST_ROWS,
        "levelName": policy.level_name,
        "measure": run["settings"]["measure"],
        "periods": period_data(periods),
        "map": database.frame("report_map").to_dicts(),
        "backtest": backtest and backtest["chart"],
        "optimisation": optimisation and optimisation["chart"],
        "items": items,
    }
    return content | {
        "lists": lists,
        "proposals": proposals,
        "periods": periods.filter("in_fit")["period_start"].to_list(),
        "groups": _groups(database),
        "classes": _CLASSES,
        "current": database.row("report_current_totals"),
        "today": today,
        "findings": _findings(database),
        "statuses": dict(database.frame("items_by_status").iter_rows()),
        "first_plan": database.run_text(_EARLIER_PLANS, run_id=run["run_id"]).is_empty(),
        "change_totals": database.row("change_totals"),
        "backtest": backtest,
        "optimisation": optimisation,
        "formulas": _formulas(database, run["settings"]),
        "has_fuzzy": database.run_text("FROM sq_metrics LIMIT 1").height > 0,
        "data": data,
    }


def _groups(database: Database) -> dict[str, list[Content]]:
    summary = database.run_text(
        "FROM service_summary ORDER BY stock_value DESC NULLS LAST, stock_units DESC, segment"
    )

    def in_order(grouped_by: str, segments: Any) -> list[Content]:
        rows = {row["segment"]: row for row in summary.filter(grouped_by=grouped_by).to_dicts()}
        return [rows[segment] for segment in segments if segment in rows]

    return {
        "all": in_order("all", ["all"]),
        "volume_class": in_order("volume_class", _CLASSES),
        "pattern": in_order("pattern", PATTERNS),
        "location": summary.filter(grouped_by="location").head(_MOST_LOCATIONS).to_dicts(),
    }


def _findings(database: Database) -> dict[str, Content]:
    """Those of the plan. The Today section has those of the orders."""
    alike = database.frame("findings").filter(is_of_orders=False)
    by_outcome = {name: alike.filter(outcome=name) for name in ("set_aside", "warning", "note")}
    return {
        outcome: {"rows": rows.head(_MOST_FINDINGS).to_dicts(), "total": rows.height}
        for outcome, rows in by_outcome.items()
    }


def _formulas(database: Database, settings: Content) -> list[Content]:
    """A table for each measure, of its methods by pattern."""
    rows = database.frame("report_formulas", target=settings["target"]).to_dicts()
    if not rows:
        return []
    cells = {(row["method"], row["pattern"]): row for row in rows}
    found = {row["pattern"] for row in rows} - {"no_demand"}
    patterns = [name for name in ("all", *PATTERNS) if name in found]
    measures = methods_by_measure(settings["measure"], settings["shortage"])
    return [
        {"measure": measure, "methods": methods, "patterns": patterns, "cells": cells}
        for measure, methods in measures.items()
    ]
