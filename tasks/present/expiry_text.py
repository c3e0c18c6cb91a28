"""The lines of the summaries that are about goods that expire. They are empty if none do."""

from collections.abc import Iterator

from tasks.present.figures import amount, money
from tasks.present.terminal import Line
from tasks.runtime.findings import counted, item_name, listed, units
from warehouse.database import Database


def planned_waste(database: Database) -> Iterator[Line]:
    totals = database.row("waste_totals")
    if totals["items"]:
        worth = "" if totals["value"] is None else f", worth {money(totals['value'])},"
        yield (
            "Waste",
            f"about {amount(totals['units'])} units a period{worth} are expected to expire: "
            f"{totals['share']:.1%} of what is bought of {counted(totals['items'], 'item')}",
        )


def expiring_stock(database: Database) -> Iterator[Line]:
    items, expired = database.run_text(
        "SELECT count(*), sum(expired) FROM order_proposals WHERE expired > 0"
    ).row(0)
    if items:
        yield "Expired", f"{units(expired)} of {counted(items, 'item')}, not counted as stock"
    lots = database.run_text(
        "SELECT sku, location, expected_waste, value FROM expiring_stock ORDER BY rank"
    )
    if lots.height:
        worth = f", worth {money(lots['value'].sum())}," if lots["value"].count() else ""
        keys = lots["sku", "location"].unique(maintain_order=True)
        names = [item_name(*key) for key in keys.head(3).iter_rows()]
        yield (
            "Expiring",
            f"about {amount(lots['expected_waste'].sum())} units{worth} in "
            f"{counted(lots.height, 'lot')} are likely to expire unsold: "
            f"{listed(names, keys.height)}; see expiring_stock",
        )
