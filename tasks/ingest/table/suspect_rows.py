"""Warn of rows that can be read, but that may not mean what they seem to."""

import polars as pl

from tasks.ingest.formats.grid import run_starts
from tasks.ingest.table.header_map import HeaderMap
from tasks.runtime.findings import Finding, counted

_TOTALS = [
    spell(word)
    for word in ("Total", "Grand Total", "Subtotal", "Summe", "Gesamt", "Ergebnis")
    for spell in (str, str.upper, str.lower)
]
_MESSAGES = {
    "totals as items": "is taken for an item. If it is a total, remove its rows.",
    "rounded codes": "looks like a long code that a spreadsheet rounded, which merges items. "
    "Export the codes as text.",
    "blank locations": "has no location, though other rows have one. If the cells were merged, "
    "fill them in.",
    "repeated items": "is on more than one row for a period, and the rows are added up. Remove "
    "any that hold another figure or version.",
}


class SuspectRows:
    def __init__(self, layout: HeaderMap) -> None:
        self._layout = layout
        # For each check: the number of rows, and the first one's line and item.
        self._found: dict[str, tuple[int, int, str]] = {}

    def note(self, values: pl.DataFrame) -> None:
        """Check a batch of rows. For a wide sheet, `values` must hold only one of its periods."""
        if "sku" not in values:
            return
        kind, sku, location = self._layout.kind, pl.col("sku"), pl.col("location")
        tests = {"totals as items": sku.is_in(_TOTALS)}
        if run_starts(values["sku"]).str.contains("E+", literal=True).any():
            tests["rounded codes"] = sku.str.contains(r"^\d([.,]\d+)?E\+\d\d$")
        if kind.is_history and "location" in self._layout.columns:
            tests["blank locations"] = location.is_null() & location.is_not_null().any()
        # Only a list of individual sales has a reason to repeat an item and date.
        if kind.wide == "quantity" and (self._layout.periods or not kind.is_history):
            keys = pl.struct(kind.names_of("code", "date"))
            tests["repeated items"] = ~keys.is_first_distinct()
        for check, test in tests.items():
            rows = values.filter(test).filter("line_readable").drop_nulls("sku")
            if rows.height:
                count, line, code = self._found.get(check, (0, rows["line"][0], rows["sku"][0]))
                self._found[check] = count + rows.height, line, code

    def findings(self) -> list[Finding]:
        findings = []
        for check, (count, line, code) in self._found.items():
            more = f" and {counted(count - 1, 'more row')}" * (count > 1)
            message = f"{code!r} (line {line}{more}) {_MESSAGES[check]}"
            findings.append(Finding(check, "warning", message, count))
        return findings
