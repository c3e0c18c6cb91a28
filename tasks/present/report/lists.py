"""The report's lists of items that call for action or attention."""

from typing import Any

import polars as pl

from schemas.tables.declaration import ITEM_KEY
from warehouse.database import Database

MOST_ROWS = 200
#: A list shows this many rows until its reader asks for all of them.
FIRST_ROWS = 8
_QUERIES = ("excess", "transfers", "cancellations", "changes", "current_gaps", "thin_history")


def item_lists(database: Database) -> dict[str, list[dict[str, Any]]]:
    """Every row gets its item's description, and the supplier and state that it is filtered by."""
    lists = {
        "alerts": database.run_text(f"FROM alerts ORDER BY rank LIMIT {MOST_ROWS}"),
        "flagged": database.frame("flagged_lines").with_columns(lines=pl.len()).head(MOST_ROWS),
        "out": database.frame("items_out", most=MOST_ROWS),
        **{name: database.frame(f"report_{name}", most=MOST_ROWS) for name in _QUERIES},
    }
    named = pl.concat(rows.select(ITEM_KEY) for rows in lists.values()).unique()
    facts = database.frame("report_named_items", named=named)
    return {
        name: rows.select(*ITEM_KEY, pl.exclude(facts.columns))
        .join(facts, ITEM_KEY, "left", maintain_order="left")
        .to_dicts()
        for name, rows in lists.items()
    }
