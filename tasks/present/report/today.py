"""What the report says of the last orders and the stock that they were made from."""

from typing import Any

from tasks.present.report.lists import MOST_ROWS
from warehouse.database import Database

_MOST_ORDER_LINES = 10_000
_MOST_MONTHS = 18


def todays_work(database: Database) -> dict[str, Any] | None:
    """The variables of the Today section, or None if no orders have been proposed.

    Orders written by the first release fill only `totals`.
    """
    totals = {row["status"]: row for row in database.frame("order_totals").to_dicts()}
    if not totals:
        return None
    query = "SELECT as_of, plan_run_id, run_id FROM order_proposals LIMIT 1"
    made = database.run_text(query).row(0, named=True)
    query = "SELECT finished_at FROM runs WHERE run_id = $run_id"
    purchases = database.frame("report_purchases", most=MOST_ROWS, most_lines=_MOST_ORDER_LINES)
    return made | {
        "made_at": database.run_text(query, run_id=made["run_id"]).item(),
        "totals": totals,
        "purchases": purchases.to_dicts(),
        "health": database.row("report_health"),
        "shortage": database.row("shortage_totals"),
        "not_due": database.frame("not_due_suppliers").to_dicts(),
        "pipeline": database.row("pipeline_totals"),
        "overdue": database.frame("overdue_totals").to_dicts(),
        "months": database.frame("report_months", most=_MOST_MONTHS).to_dicts(),
        "warnings": order_warnings(database),
    }


def order_warnings(database: Database) -> list[str]:
    query = "FROM order_checks WHERE outcome IN ('warning', 'set_aside') ORDER BY message"
    return database.run_text(query)["message"].to_list()
