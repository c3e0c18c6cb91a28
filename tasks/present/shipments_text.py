"""What `onhand orders` says about shipments from centres."""

from collections.abc import Iterator

from tasks.present.terminal import Line
from tasks.present.totals import worth
from tasks.runtime.findings import counted, units
from warehouse.database import Database


def shipment_lines(database: Database) -> Iterator[Line]:
    for total in database.frame("shipment_totals").to_dicts():
        text = f"nothing from {total['supplied_from']}"
        if total["units"]:
            text = (
                f"{units(total['units'])} on {counted(total['items'], 'line')}{worth(total)}, "
                f"from {total['supplied_from']} to {counted(total['stores'], 'store')}"
            )
        if total["not_shipped"]:
            text += (
                f". The stores would take {units(total['not_shipped'])} more, so the centre's "
                "stock is shared. That is usual, and the plan allows for it"
            )
        yield "Ship", f"{text}. See shipments."
        if total["unknown_lines"]:
            yield (
                "Warning",
                f"{counted(total['unknown_lines'], 'line')} can't be shipped, because the stock "
                f"of the item at {total['supplied_from']} is not known. Give it a row in the "
                "stock file, even if that is 0.",
            )
