"""Interpret lists of purchase orders, with their cancelled, closed or part-delivered lines."""

import polars as pl

from tasks.ingest.header_names import split_words
from tasks.ingest.meaning.cancelled_and_returned import Cancelled
from tasks.ingest.meaning.interpreter import Interpreter
from tasks.ingest.meaning.label_columns import LabelColumn, candidate_labels
from tasks.ingest.meaning.label_survey import survey_labels, warn_of_unknown
from tasks.ingest.meaning.passes import Survey
from tasks.ingest.meaning.tally import Tally
from tasks.ingest.meaning.units import Conversion
from tasks.ingest.meaning.words import NOT_COMING, is_header, look_up, says
from tasks.ingest.table import Chunk
from tasks.runtime.findings import counted, units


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
        dropped = dropped.fill_null(False)
        total = None
        if "quantity" in self.columns.fields:
            total = float(chunk.values["quantity"].filter(dropped).abs().sum())
        self.tally.add(rule, int(dropped.sum()), total)
        return chunk.filter(~dropped)

    def _warn_of_unknown(self, chunk: Chunk, label: LabelColumn) -> None:
        amount = pl.col("quantity").abs() if "quantity" in self.columns.fields else pl.lit(1)
        rows = chunk.values.select(value=label.cells(chunk), units=amount).drop_nulls("value")
        unknown = {
            value: total
            for value, total in rows.group_by("value").sum().iter_rows()
            if value in label.meanings and not _meaning(label, value)
        }
        warn_of_unknown(label, unknown, self.columns, self.tally, self._effect)


def _meaning(label: LabelColumn, value: str) -> str | None:
    return (
        look_up(value, "order type" if label.is_type else "order status") or label.meanings[value]
    )


class ReceiptInterpreter(PurchaseInterpreter):
    """Past deliveries. Orders that were cancelled or never placed would look overdue."""

    def apply(self, chunk: Chunk) -> Chunk:
        chunk = super().apply(chunk)
        if "quantity" not in self.columns.fields:
            return chunk
        # A quantity only weighs a receipt against others, so a doubt about its unit is not shown.
        conversion = Conversion.survey(lambda: [chunk], self.columns, Tally(), self.catalogue.units)
        if conversion:
            ratios = conversion.ratios(chunk).fill_null(1)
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
            left = chunk.numbers(to_receive[0])
            chunk.values = chunk.values.with_columns(quantity=pl.coalesce(left, "quantity"))
            is_remainder = True
        conversion = self._survey_units(lambda: [chunk], is_remainder=is_remainder)
        ratios = conversion.ratios(chunk) if conversion else None
        if not is_remainder:
            if not (conversion or columns.is_named("unit")):
                self._warn_if_in_packs(chunk)
            self._subtract_cancelled_and_received(chunk, received)
        if ratios is not None:
            self._convert(chunk, ratios, "quantity")
        return chunk

    def _warn_if_in_packs(self, chunk: Chunk) -> None:
        """Orders that have no unit, and aren't multiples of their pack, may count packs."""
        for header in self.columns.find("pack factor")[:1]:
            quantity, pack = chunk.values["quantity"], chunk.numbers(header)
            if (odd := quantity.filter((pack > 1) & (quantity % pack != 0))).len():
                message = (
                    f"On {counted(odd.len(), 'row')} ({units(odd.sum())}), the quantity is no "
                    f"multiple of {header!r}. It is read as units. If it counts packs, add "
                    f"{self.columns.option('column', 'factor', header)}."
                )
                self.tally.say("orders are in units", message, odd.len())

    def _subtract_cancelled_and_received(self, chunk: Chunk, headers: list[str]) -> None:
        if cancelled := Cancelled.survey(lambda: [chunk], self.columns, self.tally, self._labels):
            cancelled.subtract(chunk)
        for header in headers:
            received = chunk.numbers(header).fill_null(0).abs()
            self.columns.use(header, "received")
            left = (pl.col("quantity") - received).clip(lower_bound=0).round(9)
            chunk.values = chunk.values.with_columns(
                quantity=pl.when(received > 0).then(left).otherwise("quantity")
            )
            rule = f"already received in part or whole, and taken off, by {header!r}"
            self.tally.add(rule, int((received > 0).sum()), float(received.sum()))
