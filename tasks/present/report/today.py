"""What the report says of the last orders and the stock that they were made from."""

from typing import Any

from warehouse.database import Database

_MOST_PURCHASES = 16
_MOST_ORDER_LINES = 100
_MOST_LINES = 8
_MOST_MONTHS = 18
_WARNINGS = "FROM order_checks WHERE outcome IN ('warning', 'set_aside') ORDER BY message"


def todays_work(database: Database) -> dict[str, Any] | None:
    """The variables of the Today section, or None if no orders have been proposed.

    `lists` holds the lists that name items. Orders written by the first release fill only `totals`.
    """
    totals = {row["status"]: row for row in database.frame("order_totals").to_dicts()}
    if not totals:
        return None
    query = "SELECT as_of, plan_run_id, run_id FROM order_proposals LIMIT 1"
    made = database.run_text(query).row(0, named=True)
    query = "SELECT finished_at FROM runs WHERE run_id = $run_id"
    lists = {
        "alerts": database.run_text(f"FROM alerts ORDER BY rank LIMIT {_MOST_LINES}"),
        "out": database.frame("items_out", most=_MOST_LINES),
    }
    for name in ("excess", "transfers", "cancellations"):
        lists[name] = database.frame(f"report_{name}", most=_MOST_LINES)
    flagged = database.frame("flagged_lines")
    lists["flagged"] = flagged.head(_MOST_LINES)
    pipeline = database.row("pipeline_totals")
    named = {name: rows.to_dicts() for name, rows in lists.items()}
    return made | {
        "made_at": database.run_text(query, run_id=made["run_id"]).item(),
        "totals": totals,
        "purchases": database.frame(
            "report_purchases", most=_MOST_PURCHASES, most_lines=_MOST_ORDER_LINES
        ).to_dicts(),
        "health": database.row("report_health"),
        "shortage": database.row("shortage_totals"),
        "not_due": database.frame("not_due_suppliers").to_dicts(),
        "pipeline": pipeline,
        "flagged_lines": flagged.height,
        "overdue": database.frame("overdue_totals").to_dicts(),
        "lists": named | {"stopped": pipeline["stopped_examples"] or []},
        "months": database.frame("report_months", most=_MOST_MONTHS).to_dicts(),
        "warnings": database.run_text(_WARNINGS)["message"].to_list(),
    }
