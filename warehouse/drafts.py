"""A buyer's changes to order lines that are not placed yet. They are kept in the records file."""

import sqlite3
from datetime import date

import polars as pl

from warehouse.runs import now

_COLUMNS = {
    "sku": pl.String,
    "location": pl.String,
    "quantity": pl.Float64,
    "note": pl.String,
    "hold_until": pl.String,
    "proposed": pl.Float64,
    "is_correction": pl.Int64,
    "edited_at": pl.String,
}
_DEFINITIONS = (
    """CREATE TABLE IF NOT EXISTS drafts (
        sku TEXT NOT NULL, location TEXT NOT NULL, quantity REAL NOT NULL, note TEXT,
        hold_until TEXT, proposed REAL, is_correction INTEGER NOT NULL, edited_at TEXT NOT NULL,
        PRIMARY KEY (sku, location)
    )""",
    # Whatever records a decision ends the item's draft in the same transaction. Otherwise the
    # draft could be placed a second time.
    """CREATE TRIGGER IF NOT EXISTS decision_ends_draft AFTER INSERT ON decisions BEGIN
        DELETE FROM drafts WHERE sku = NEW.sku AND location = NEW.location;
    END""",
)


class Drafts:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection
        for statement in _DEFINITIONS:
            connection.execute(statement)

    def read(self) -> pl.DataFrame:
        rows = self._connection.execute(f"SELECT {', '.join(_COLUMNS)} FROM drafts").fetchall()
        drafts = pl.DataFrame(rows, _COLUMNS, orient="row")
        return drafts.with_columns(
            pl.col("hold_until").str.to_date("%F"), pl.col("is_correction") > 0
        )

    def save(
        self,
        key: tuple[str, str],
        quantity: float,
        note: str | None,
        hold_until: date | None,
        proposed: float | None,
        is_correction: bool,
    ) -> None:
        """`proposed` is what the buyer saw, so that a different proposal can be pointed out."""
        until = hold_until and str(hold_until)
        values = (*key, quantity, note, until, proposed, is_correction, str(now()))
        self._connection.execute("REPLACE INTO drafts VALUES (?, ?, ?, ?, ?, ?, ?, ?)", values)

    def discard(self, key: tuple[str, str]) -> None:
        self._connection.execute("DELETE FROM drafts WHERE sku = ? AND location = ?", key)
