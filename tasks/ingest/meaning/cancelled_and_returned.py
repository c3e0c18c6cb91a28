"""Read the columns that say how much of a row's quantity was cancelled or returned."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from tasks.ingest.header_names import split_words
from tasks.ingest.meaning.columns import Columns
from tasks.ingest.meaning.label_columns import LabelColumn
from tasks.ingest.meaning.passes import Survey
from tasks.ingest.meaning.tally import Tally
from tasks.ingest.meaning.words import says
from tasks.ingest.table import Chunk

_TYPO_SHARE = 0.1


@dataclass(frozen=True)
class Cancelled:
    """A column of cancelled units that are still in the quantity."""

    header: str

    @classmethod
    def survey(
        cls, rows: Survey, columns: Columns, tally: Tally, labels: Sequence[LabelColumn]
    ) -> "Cancelled | None":
        """A quantity that was shipped or billed is already net of cancellations.

        `labels` is needed because a column such as "Cancelled" may hold quantities.
        """
        headers = columns.find("cancelled quantity")
        headers += [label.header for label in labels if label.holds_amounts]
        is_off = columns.is_named("cancelled") and not columns.named("cancelled")
        if not headers or is_off or says(columns.quantity, "fulfilled"):
            return None
        header, given, too_large, units = headers[0], 0, 0, 0.0
        for chunk in rows():
            cancelled = chunk.numbers(header).abs()
            given += int((cancelled > 0).sum())
            too_large += int((cancelled > chunk.values["quantity"].abs()).sum())
            units += float(cancelled.sum())
        if too_large > _TYPO_SHARE * given:
            rule = f"not reduced by {header!r}, which exceeds some quantities: they are net already"
            tally.add(rule, given)
            return None
        columns.use(header, "cancelled quantity")
        tally.add(f"cancelled in part or whole, and taken off, by {header!r}", given, units)
        return cls(header)

    def subtract(self, chunk: Chunk) -> None:
        cancelled = chunk.numbers(self.header).fill_null(0).abs()
        kept = (1 - cancelled / chunk.values["quantity"].abs()).fill_nan(1).clip(lower_bound=0)
        chunk.values = chunk.values.with_columns((pl.col("quantity") * kept).round(9))


@dataclass(frozen=True)
class Returned:
    """A column of returned units that are still in the quantity."""

    header: str
    except_for: pl.Series  # the items whose returns have rows of their own

    @classmethod
    def survey(cls, rows: Survey, columns: Columns, tally: Tally) -> "Returned | None":
        headers = columns.find("returned quantity")
        if not headers or re.search(r"\bnet", split_words(columns.quantity)):
            return None
        header, parts = headers[0], []
        for chunk in rows():
            marked = chunk.numbers(header).fill_null(0).abs()
            negative = -pl.col("quantity").clip(upper_bound=0)
            part = chunk.values.select("sku", negative, marked=marked, rows=marked > 0)
            parts.append(part.group_by("sku").sum())
        items = pl.concat(parts).group_by("sku").sum()
        has_own_rows = returns_have_own_rows(pl.col("quantity"), pl.col("marked"))
        own, others = items.filter(has_own_rows), items.filter(~has_own_rows)
        columns.use(header, "returned quantity")
        rule = f"not reduced by {header!r}, as their items' returns have rows of their own"
        tally.add(rule, int(own["rows"].sum()))
        rule = f"with returns taken off, by {header!r}; --returns ignore leaves them on"
        tally.add(rule, int(others["rows"].sum()), float(others["marked"].sum()))
        return cls(header, own["sku"])

    def subtract(self, chunk: Chunk) -> None:
        returned = chunk.numbers(self.header).fill_null(0).abs()
        applies = ~pl.col("sku").is_in(self.except_for.implode()).fill_null(False)
        chunk.values = chunk.values.with_columns((pl.col("quantity") - applies * returned).round(9))


def returns_have_own_rows(negative_units: pl.Expr, marked_units: pl.Expr) -> pl.Expr:
    """Whether negative rows repeat the returns that are marked on sales. A few don't prove that."""
    return negative_units > _TYPO_SHARE * marked_units
