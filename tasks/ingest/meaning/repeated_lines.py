"""Warn of a line that is listed twice, as when a report joins each line to its salespeople."""

from collections.abc import Iterator

import polars as pl

from tasks.ingest.meaning.columns import Columns
from tasks.ingest.meaning.words import is_header
from tasks.ingest.table import Chunk
from tasks.runtime.findings import Finding, counted, units

_NEARLY_ALL = 0.9


class RepeatedLines:
    """A repeat has the id, item, location, day, lot and quantity of an earlier row."""

    def __init__(self, columns: Columns) -> None:
        def first(header_list: str) -> list[str]:
            return [header for header in columns.others if is_header(header, header_list)][:1]

        document = columns.fields.get("order_id") or first("document number")
        line = first("line id")
        # A line's number identifies it only within its document.
        line = line or first("line number") * len(document)
        self._id = document + line if line and "quantity" in columns.fields else []
        self._lots = first("lot")
        self._parts: list[pl.DataFrame] = []

    def note(self, chunk: Chunk, amounts: pl.Series | None) -> None:
        if not self._id or amounts is None:
            return
        ids = pl.DataFrame({header: chunk.text(header) for header in self._id})
        facts = chunk.values.select("sku", "^location$", pl.col(pl.Date), "quantity")
        facts = facts.with_columns(chunk.text(header).alias("lot") for header in self._lots)
        # Only hashes are kept, so that a long file takes little memory.
        rows = {"id": ids.hash_rows(), "facts": facts.hash_rows(), "units": amounts.abs()}
        part = pl.DataFrame(rows).with_columns(chunk.values["line"], item=facts["sku"].hash())
        self._parts.append(part.filter(ids[self._id[-1]].is_not_null(), pl.col("units") > 0))

    def findings(self) -> Iterator[Finding]:
        if not self._parts:
            return
        rows = pl.concat(self._parts)
        repeats = rows.filter(~pl.struct("id", "facts").is_first_distinct())
        # An id that different items share is not a line's own.
        if repeats.is_empty() or rows["id"].n_unique() < _NEARLY_ALL * rows.n_unique(
            ["id", "item"]
        ):
            return
        message = (
            f"{' with '.join(map(repr, self._id))} repeats on {counted(repeats.height, 'row')} "
            f"({units(repeats['units'].sum())}) with the same item, date and quantity, such as "
            f"line {repeats['line'][0]}. They all count. If the export lists a line once for each "
            "salesperson, tax or payment, export it again without those columns."
        )
        yield Finding("each line is listed once", "warning", message, repeats.height)
