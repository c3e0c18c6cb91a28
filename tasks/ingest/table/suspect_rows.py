"""Warn of rows that can be read, but that may not mean what they seem to."""

import polars as pl

from tasks.ingest import vocabulary
from tasks.ingest.formats.grid import Grid, run_starts
from tasks.ingest.table.header_map import HeaderMap, option_for
from tasks.runtime.findings import Finding, counted, quoted

_TOTALS = [
    spell(word)
    for word in ("Total", "Grand Total", "Subtotal", "Summe", "Gesamt", "Ergebnis")
    for spell in (str, str.upper, str.lower)
]
# A single letter, such as Y or X, may well be a code.
_FLAGS = {word for word in vocabulary.TRUE + vocabulary.FALSE if len(word) > 1}
_MESSAGES = {
    "totals as items": "is taken for an item. If it is a total, remove its rows.",
    "rounded codes": "looks like a long code that a spreadsheet rounded, which merges items. "
    "Export the codes as text.",
    "blank locations": "has no location, though other rows have one, and is planned apart from "
    "them. Fill the locations in, or plan them all as one with --location-column none.",
    "repeated items": "is on more than one row for a period, and the rows are added up. Remove "
    "any that hold another figure or version.",
}


class SuspectRows:
    def __init__(self, layout: HeaderMap) -> None:
        self._layout = layout
        # For each check: the number of rows, and the first one's line and item.
        self._found: dict[str, tuple[int, int, str]] = {}
        self._has_location = False
        self._flags: set[str] | None = set()  # the codes, while all are words for true or false
        self._seen_keys = pl.Series(dtype=pl.UInt64)

    def note(self, values: pl.DataFrame) -> None:
        """Check a batch of rows. For a wide sheet, `values` must hold only one of its periods."""
        if "sku" not in values:
            return
        kind, sku, location = self._layout.kind, pl.col("sku"), pl.col("location")
        tests = {"totals as items": sku.is_in(_TOTALS)}
        codes = run_starts(values["sku"]).drop_nulls()
        if self._flags is not None:
            are_flags = all(code.lower() in _FLAGS for code in codes.unique())
            self._flags = self._flags | set(codes.unique()) if are_flags else None
        if codes.str.contains("E+", literal=True).any():
            tests["rounded codes"] = sku.str.contains(r"^\d([.,]\d+)?E\+\d\d$")
        if kind.is_history and "location" in self._layout.columns:
            tests["blank locations"] = location.is_null()
            self._has_location |= values["location"].count() > 0
        # Only a list of individual sales has a reason to repeat an item and date.
        if kind.wide == "quantity" and (self._layout.periods or not kind.is_history):
            keys = values.select(kind.names_of("code", "date")).hash_rows()
            is_repeat = ~keys.is_first_distinct() | keys.is_in(self._seen_keys.implode())
            tests["repeated items"] = pl.lit(is_repeat)
            self._seen_keys.append(keys)
        for check, test in tests.items():
            rows = values.filter(test).filter("line_readable").drop_nulls("sku")
            if rows.height:
                count, line, code = self._found.get(check, (0, rows["line"][0], rows["sku"][0]))
                self._found[check] = count + rows.height, line, code

    def require_real_codes(self, grid: Grid) -> None:
        layout = self._layout
        if self._flags and "sku" in layout.columns:
            title = layout.title(layout.columns["sku"])
            raise grid.refusal(
                f"{title!r} holds only {quoted(sorted(self._flags))}, and no item codes. "
                f"Name their column with {option_for('sku', layout.kind)}."
            )

    def findings(self) -> list[Finding]:
        findings = []
        if not self._has_location:
            self._found.pop("blank locations", None)
        for check, (count, line, code) in self._found.items():
            more = f" and {counted(count - 1, 'more row')}" * (count > 1)
            message = f"{code!r} (line {line}{more}) {_MESSAGES[check]}"
            findings.append(Finding(check, "warning", message, count))
        return findings
