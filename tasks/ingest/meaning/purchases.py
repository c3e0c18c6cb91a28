"""Interpret lists of purchase orders, with their cancelled, closed or part-delivered lines."""

import polars as pl

from tasks.ingest.header_names import split_words
from tasks.ingest.meaning.cancelled_and_returned import Cancelled
from tasks.ingest.meaning.columns import numbers_of
from tasks.ingest.meaning.interpreter import Interpreter, amount_of
from tasks.ingest.meaning.label_columns import LabelColumn, candidate_labels
from tasks.ingest.meaning.label_survey import survey_labels, warn_of_unknown
from tasks.ingest.meaning.passes import Survey
from tasks.ingest.meaning.tally import Tally
from tasks.ingest.meaning.units import Conversion, warn_if_in_packs
from tasks.ingest.meaning.words import NOT_COMING, is_header, look_up, says
from tasks.ingest.table import Chunk


class PurchaseInterpreter(Interpreter):
    """Leaves out the lines that bring no goods in. The file comes as one chunk."""

    _reasons = NOT_COMING  # what the summary calls the lines of each meaning that is left out
    _effect = "orders"

    def survey(self, whole_file: Survey) -> None:
        candidates = [
            label
            for label in candidate_labels(self.columns)
            # An order may be paid or billed in full before anything is delivered.
            if not label.is_last_resort
            and (label.is_named or label.header_list != "billing status")
        ]
        self._labels = survey_labels(whole_file, candidates, self.selection)[0]
        self.statuses = {one.header: list(one.meanings) for one in self._labels if one.is_written}

    def apply(self, chunk: Chunk) -> Chunk:
        chunk = super().apply(chunk)
        labels = [label for label in self._labels if not self.selection.includes(label.header)]
        for label in labels:
            meanings = {value: _meaning(label, value) for value in label.meanings}
            if any(meanings.values()):
                self.columns.use(label.header, label.role)
            for meaning, reason in self._reasons.items():
                if values := [value for value in meanings if meanings[value] == meaning]:
                    rule = f"left out as {reason}, by {label.header!r}"
                    chunk = self._drop(chunk, label.cells(chunk).is_in(values), rule)
        for label in labels:
            # A type that every line shares is the system's own name for an ordinary order.
            if not label.is_type or len(label.meanings) > 1:
                self._warn_of_unknown(chunk, label)
        return chunk

    def _drop(self, chunk: Chunk, dropped: pl.Series, rule: str) -> Chunk:
        dropped, amounts = dropped.fill_null(False), amount_of(chunk.values)
        units = None
        if amounts is not None and "quantity" in self.columns.fields:
            units = float(amounts.filter(dropped).abs().sum())
        self.tally.add(rule, int(dropped.sum()), units)
        return chunk.filter(~dropped)

    def _warn_of_unknown(self, chunk: Chunk, label: LabelColumn) -> None:
        amount = pl.col("quantity").abs() if "quantity" in self.columns.fields else pl.lit(1)
        rows = chunk.values.select(value=label.cells(chunk), units=amount).drop_nulls("value")
        units = {
            value: total
            for value, total in rows.group_by("value").sum().iter_rows()
            if value in label.meanings and not _meaning(label, value)
        }
        warn_of_unknown(label, units, self.columns, self.tally, self._effect)


def _meaning(label: LabelColumn, value: str) -> str | None:
    if label.is_type:
        return look_up(value, "order type") or label.meanings[value]
    return look_up(value, "order status") or label.meanings[value]


class ReceiptInterpreter(PurchaseInterpreter):
    """Past deliveries. Orders that were cancelled or never placed would look overdue."""

    def apply(self, chunk: Chunk) -> Chunk:
        chunk = super().apply(chunk)
        if "quantity" not in self.columns.fields:
            return chunk
        # A quantity only weighs a receipt against others, so a doubt about its unit is not shown.
        units = Conversion.survey(
            lambda: iter([chunk]), self.columns, Tally(), self.catalogue.units
        )
        if units:
            ratios = units.ratios(chunk).fill_null(1)
            chunk.values = chunk.values.with_columns(pl.col("quantity") * ratios)
        return chunk


class OpenOrderInterpreter(PurchaseInterpreter):
    """Also leaves out closed orders, and reduces each quantity to what is still to come."""

    _reasons = NOT_COMING | {"closed": "closed"}
    _effect = "on order"

    def apply(self, chunk: Chunk) -> Chunk:
        chunk = super().apply(chunk)
        quantity = chunk.values["quantity"]
        # If most quantities are negative, the file has another sign, and validation refuses it.
        if (quantity < 0).sum() <= (quantity > 0).sum():
            chunk = self._drop(chunk, quantity < 0, "left out as returns, being negative")
        columns, received = self.columns, self.columns.find("received")[:1]
        is_remainder = says(split_words(columns.quantity), "still open")
        # Some systems clear this column until goods arrive, so the units received come first.
        to_receive = [header for header in columns.others if is_header(header, "to receive")]
        if to_receive and not (received or is_remainder or columns.is_named("received")):
            columns.use(to_receive[0], "still to come")
            left = numbers_of(chunk, to_receive[0])
            chunk.values = chunk.values.with_columns(quantity=pl.coalesce(left, "quantity"))
            is_remainder = True
        units = self._survey_units(lambda: iter([chunk]), is_remainder=is_remainder)
        ratios = units.ratios(chunk) if units else None
        if not is_remainder:
            if not units:
                warn_if_in_packs(chunk, columns, self.tally)
            self._subtract_cancelled_and_received(chunk, received)
        if ratios is not None:
            self._convert(chunk, ratios, "quantity")
        return chunk

    def _subtract_cancelled_and_received(self, chunk: Chunk, headers: list[str]) -> None:
        if cancelled := Cancelled.survey(
            lambda: iter([chunk]), self.columns, self.tally, self._labels
        ):
            cancelled.subtract(chunk)
        for header in headers:
            received = numbers_of(chunk, header).fill_null(0).abs()
            self.columns.use(header, "received")
            left = (pl.col("quantity") - received).clip(lower_bound=0).round(9)
            chunk.values = chunk.values.with_columns(
                quantity=pl.when(received > 0).then(left).otherwise("quantity")
            )
            rule = f"already received in part or whole, and taken off, by {header!r}"
            self.tally.add(rule, int((received > 0).sum()), float(received.sum()))
