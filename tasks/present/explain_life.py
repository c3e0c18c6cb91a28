"""The lines of `onhand explain` on an item that is new, replaced or no longer selling."""

from collections.abc import Iterator

from tasks.present.item_details import ItemDetails
from tasks.present.terminal import Line
from tasks.runtime.findings import counted, listed
from warehouse.database import Database


def life_lines(database: Database, details: ItemDetails, period: str) -> Iterator[Line]:
    item = details.rows.row(0, named=True)
    key = {"sku": item["sku"], "location": item["location"]}
    if item["replaced_by"]:
        yield "Replaced", f"By {item['replaced_by']}, which is ordered in its place."
    elif not item["active"]:
        yield "Inactive", "Only what is owed to customers is ordered, and no level is exported."
    query = "SELECT sku FROM items WHERE replaced_by = $sku AND location = $location ORDER BY sku"
    if replaced := database.run_text(query, **key)["sku"].to_list():
        yield "Replaces", f"{listed(replaced, most=8)}, whose history and stock count as its own."
    if item["lent_periods"]:
        lent = counted(item["lent_periods"], period)
        yield (
            "Like",
            f"{item['like']}, whose demand stands in for the {lent} "
            "before its own began, scaled by how the two have sold since.",
        )
    if item["stopped"]:
        query = "SELECT max(period_start) FROM demand WHERE sku = $sku AND location = $location"
        last = database.run_text(f"{query} AND in_fit", **key).item()
        advice = " If so, mark it as not active in the item file." if item["active"] else ""
        yield (
            "Stopped",
            f"It has very probably stopped selling: it last sold in the {period} of {last}, and "
            f"at its earlier rate so long a pause is less likely than 1 in 1,000.{advice}",
        )
