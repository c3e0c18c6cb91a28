"""What the summary of `onhand orders` leads with: the shortages that today's orders leave."""

from collections.abc import Iterator

from tasks.present.figures import amount, approximate_if, money, percent
from tasks.present.terminal import Line, text_table
from tasks.present.totals import approximate_for, worth
from tasks.runtime.findings import counted, item_name, listed
from warehouse.database import Database

_MOST_SHOWN, _MOST_NAMED = 10, 3


def shortage_lines(database: Database) -> Iterator[Line]:
    total = database.row("shortage_totals")
    if not total["items"]:
        return
    yield (
        "Shortage",
        f"Even with today's orders, about {_roughly(total['running_out'])} of "
        f"{counted(total['items'], 'item')} will run out before a later order can arrive. "
        f"The expected shortage is {_roughly(total['units'])} units{worth(total)}"
        f"{approximate_for(total)}.",
    )
    if (out := database.frame("items_out", most=_MOST_NAMED)).height:
        names = listed([item_name(*key) for key in out["sku", "location"].rows()], out["items"][0])
        yield "Out now", f"{counted(out['items'][0], 'item')} with no free stock: {names}"
    if not total["alerts"]:
        yield "Alerts", "none"
        return
    share = total["alert_units"] / total["units"] if total["units"] else 1
    yield (
        "Alerts",
        f"{counted(total['alerts'], 'item')} far more likely to run out than planned, with "
        f"{percent(share, 0)} of that shortage. The most money at stake comes first:",
    )


def alert_table(database: Database) -> str:
    alerts = database.run_text(f"FROM alerts ORDER BY rank LIMIT {_MOST_SHOWN}")
    if alerts.is_empty():
        return ""
    rows = [
        {
            "Item": item_name(row["sku"], row["location"]),
            "Risk": percent(row["risk_after_order"], 0),
            "Units short": amount(row["shortage_after_order"]),
            "Value": money(row["value_at_stake"]),
            "": row["advice"] + approximate_if(row["calculation"] == "approximate"),
        }
        for row in alerts.to_dicts()
    ]
    more = database.run_text("SELECT count(*) FROM alerts").item() - len(rows)
    return text_table(rows) + f"\n  and {more:,} more in alerts" * (more > 0)


def _roughly(number: float) -> str:
    return f"{number:,.0f}" if number >= 9.95 else f"{number:.1f}"
