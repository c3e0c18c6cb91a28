"""Count the values of the columns that no rule uses, and warn of those that seem to matter."""

from collections.abc import Iterator

import polars as pl

from schemas.inputs import ITEM_FILE, STOCK_FILE
from tasks.ingest.header_names import split_words
from tasks.ingest.meaning.columns import Columns, option
from tasks.ingest.meaning.label_columns import (
    FEW_VALUES,
    clear_meaning,
    is_mostly_known,
    known_meaning,
)
from tasks.ingest.meaning.selection import BLANK
from tasks.ingest.meaning.tally import Total, with_units
from tasks.ingest.meaning.words import LEFT_OUT, look_up, says, yes_or_no
from tasks.ingest.table import Chunk
from tasks.runtime.findings import Finding, counted, quoted, units

_NOT_DEMAND = (*LEFT_OUT, "return", "returned", "reversal")
_QUICK_LOOK = 1000  # most columns show within this many rows that they have too many values


class UnusedColumns:
    def __init__(self, columns: Columns) -> None:
        self._columns = columns
        self._values: dict[str, dict[str, Total]] = {header: {} for header in columns.others}

    @property
    def values(self) -> dict[str, list[Total]]:
        """For each unused column with few values, each value's rows and units, the largest first.

        Only the rows that count are in these totals.
        """
        return {
            header: sorted(found.values(), key=lambda one: (-(one.units or 0), -one.rows, one.rule))
            for header, found in self._values.items()
            if header not in self._columns.roles and set(found) - {BLANK}
        }

    def note(self, chunk: Chunk, amounts: pl.Series | None) -> None:
        for header, found in list(self._values.items()):
            cells = chunk.cells(header)
            if cells is None or header in self._columns.roles or _has_many(cells.head(_QUICK_LOOK)):
                del self._values[header]
                continue
            rows = pl.DataFrame({"value": chunk.text(header).fill_null(BLANK)})
            rows = rows.with_columns(units=pl.lit(amounts, pl.Float64).abs())
            sums = rows.group_by("value").agg(pl.len(), pl.sum("units"))
            for value, count, total in sums.head(FEW_VALUES + 1).iter_rows():
                _, earlier_count, earlier_total = found.get(value, (value, 0, 0.0))
                total = None if amounts is None else total + earlier_total
                found[value] = Total(value, count + earlier_count, total)
            if len(found) > FEW_VALUES:
                del self._values[header]

    def findings(self) -> Iterator[Finding]:
        for header, totals in self.values.items():
            if header not in self._columns.examined and (
                message := self._doubtful_flag(header, totals) or self._label(header, totals)
            ):
                yield Finding("unused columns are harmless", "warning", message, 1)

    def _doubtful_flag(self, header: str, totals: list[Total]) -> str | None:
        """A yes-or-no column whose header suggests that some rows shouldn't count."""
        kind, answers = self._columns.kind, {one.rule: yes_or_no(one.rule) for one in totals}
        if any(answer is None for value, answer in answers.items() if value != BLANK):
            return None
        subject = " stock" if kind is STOCK_FILE else " item" if kind is ITEM_FILE else ""
        if not subject and "status" not in kind.roles:
            return None
        for answer, word in ((True, "yes"), (False, "no")):
            at_stake = [one for one in totals if answers[one.rule] is answer and one.units != 0]
            if at_stake and says(split_words(header), f"doubtful{subject} if {word}"):
                values = [one.rule for one in at_stake]
                size = counted(sum(one.rows for one in at_stake), "row")
                if at_stake[0].units is not None:
                    size += f" ({units(sum(one.units or 0 for one in at_stake))})"
                exclude = self._columns.option("exclude", header, *values)
                remedy = (
                    f"If those items aren't to be ordered, add {option('inactive', header, values)}"
                    if kind is ITEM_FILE
                    else f"If they shouldn't, add {exclude}; if they should, list all its values "
                    "with --include"
                )
                return f"{header!r} is {quoted(values)} on {size}, which count as usual. {remedy}."
        return None

    def _label(self, header: str, totals: list[Total]) -> str | None:
        """A column whose values look like statuses or types, though its header says neither."""
        columns, rows = self._columns, {one.rule: one.rows for one in totals if one.rule != BLANK}
        for role in ("status", "type"):
            if role not in columns.kind.roles or columns.is_named(role):
                continue
            if columns.kind is STOCK_FILE:
                odd = [v for v in rows if look_up(v, "stock status") == "off the shelf"]
            else:
                odd = [value for value in rows if known_meaning(value, role) in _NOT_DEMAND]
                # Ambiguous words alone prove nothing: IN is also a country.
                is_label = any(clear_meaning(value, role) for value in rows)
                is_label &= is_mostly_known(rows, sum(one.rows for one in totals), role)
                is_label &= len(odd) < len(rows) and (columns.kind.is_history or role == "status")
                odd *= is_label
            if amounts := {one.rule: one.units or 0 for one in totals if one.rule in odd}:
                return (
                    f"{header!r} has values such as {with_units(amounts)}, whose rows count. If it "
                    f"is the {role} of each row, add {columns.option('column', role, header)}."
                )
        return None


def _has_many(cells: pl.Series) -> bool:
    # Cells that differ only in their padding are one value, so this leaves a margin.
    return cells.n_unique() > 3 * FEW_VALUES
