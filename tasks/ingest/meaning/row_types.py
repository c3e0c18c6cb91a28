"""Decide from its statuses and types whether a row is demand, reduces demand, or is neither.

Rows with the same labels and sign get the same verdict, so the decision is made once for each such
group. A file that is too large for one chunk is judged by the rows seen so far.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import polars as pl

from schemas.settings import Settings
from tasks.ingest.meaning.cancelled_and_returned import returns_have_own_rows
from tasks.ingest.meaning.columns import option
from tasks.ingest.meaning.interpreter import Tally
from tasks.ingest.meaning.label_columns import LabelColumn, ambiguous_meaning
from tasks.ingest.meaning.row_words import LEFT_OUT, SALES, STAGES
from tasks.ingest.meaning.selection import BLANK, Selection
from tasks.ingest.table import Chunk
from tasks.runtime.findings import Finding, Outcome, listed, quoted

# If a row's columns disagree, the earliest of these meanings wins. "kept" is the meaning of a type
# that the user named with --include.
_PRECEDENCE = (*LEFT_OUT, "return undone", "reversal", "return", "returned", *SALES, "kept")
_MAY_MEAN_PAID = (
    "Most rows are left out as cancelled. If 'Cancelado' means paid here, list the statuses that "
    "count with --include, or add --column cancelled=none if it heads a column."
)
_FEW_VALUES = 8
_VALUES_SHOWN = 5


class Verdict(NamedTuple):
    factor: int  # what the quantity is multiplied by
    rule: str | None = None  # how the summary describes these rows; None for ordinary demand
    left_out: str | None = None


@dataclass
class _Group:
    values: tuple[str | None, ...]  # one for each label
    filtered_by: str | None
    sign: int
    is_paired: bool  # an equal and opposite row has the same item, day and labels
    rows: int
    units: float
    # Each meaning, with the header that gave it.
    meanings: dict[str, str] = field(default_factory=dict)

    @property
    def meaning(self) -> str | None:
        if self.filtered_by:
            return "filtered"
        return next((meaning for meaning in _PRECEDENCE if meaning in self.meanings), None)


class RowTypes:
    def __init__(
        self, labels: list[LabelColumn], settings: Settings, selection: Selection, tally: Tally
    ) -> None:
        self.labels = labels
        self._settings = settings
        self._selection = selection
        self._tally = tally
        self.sign = 0  # the sign of a sale's quantity, or 0 until the types show it
        self.has_sales = False
        self.left_out: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
        self._stage: str | None = None
        self._rows = Counter[str | None]()  # row counts, by the reason for leaving them out
        self._unknown = UnknownValues()
        self._warnings: dict[str, str] = {}

    def apply(self, chunk: Chunk, filtered_by: pl.Series | None) -> pl.DataFrame:
        """For each row, the `factor` on its quantity, and the reason why it is `left_out`, if it
        is.

        `filtered_by` gives the --include or --exclude option that drops each row, if one does.
        """
        quantity = chunk.values["quantity"].fill_null(0).fill_nan(0)
        values = {str(n): label.read(chunk) for n, label in enumerate(self.labels)}
        rows = pl.DataFrame(values | {"sign": quantity.sign().cast(pl.Int8)})
        rows = rows.with_columns(filtered_by=pl.lit(filtered_by, pl.String))
        rows = rows.with_columns(is_paired=self._paired(chunk, rows, quantity))
        keys = rows.columns
        sizes = rows.with_columns(units=quantity.abs()).group_by(keys)
        found = sizes.agg(pl.len(), pl.sum("units")).sort(keys)
        groups = [
            self._with_meanings(_Group(tuple(labels), reason, sign, is_paired, count, units))
            for *labels, sign, reason, is_paired, count, units in found.iter_rows()
        ]
        self._find_sign(groups)
        self._avoid_double_reversal(groups)
        self._choose_stage(groups)
        verdicts = [self._verdict(group) for group in groups]
        for group, verdict in zip(groups, verdicts, strict=True):
            self._count(group, verdict)
        found = found.select(
            *keys,
            factor=pl.Series([verdict.factor for verdict in verdicts], dtype=pl.Int8),
            left_out=pl.Series([verdict.left_out for verdict in verdicts], dtype=pl.String),
        )
        rows = rows.join(found, on=keys, how="left", nulls_equal=True, maintain_order="left")
        return rows.select("factor", "left_out")

    def only_possible_receipts(self) -> LabelColumn | None:
        """A type column whose every value may mean a receipt, if no other column shows a sale."""
        for label in () if self.sign else self.labels:
            meanings = {ambiguous_meaning(value) for value in label.meanings}
            if label.is_type and meanings == {"receipt"} and label.header in self._unknown.units:
                return label
        return None

    def unknown_beside_receipts(self) -> tuple[str, list[str]] | None:
        """A header and its unknown values, if only those remain once the receipts are left out."""
        for header in () if self.sign else self.left_out.get("receipt", ()):
            units = self._unknown.units.get(header, {})
            if units and sum(units.values()) >= self._unknown.all_units - 1e-9:
                return header, sorted(units)
        return None

    def findings(self) -> Iterator[Finding]:
        for check, message in self._warnings.items():
            yield Finding(check, "warning", message, 1)
        for label in (label for label in self.labels if label.by_words):
            read = [f"{value!r} as {label.meanings[value]}" for value in sorted(label.by_words)]
            message = (
                f"Some types under {label.header!r} are not in the vocabulary, and were read by "
                f"the words in them: {listed(read, most=8)}."
            )
            yield Finding("types are known whole", "note", message, len(read))
        if self._rows["cancelled"] > self._rows[None] and "cancelado" in self._spellings():
            yield Finding("few lines are cancelled", "warning", _MAY_MEAN_PAID, 1)
        yield from self._unknown.findings(self.labels)

    def _spellings(self) -> set[str]:
        names = (name for label in self.labels for name in (label.header, *label.meanings))
        return {name.lower().replace("cancelada", "cancelado") for name in names}

    def _paired(self, chunk: Chunk, labels: pl.DataFrame, quantity: pl.Series) -> pl.Series:
        unknown = any(None in label.meanings.values() for label in self.labels if label.is_type)
        if not (unknown and (quantity < 0).any()):
            return pl.repeat(False, quantity.len(), eager=True)
        rows = labels.with_columns(*chunk.values.select("sku", "date"), size=quantity.abs())
        return rows.select(pl.sum("sign").over(rows.drop("sign").columns) == 0).to_series()

    def _with_meanings(self, group: _Group) -> _Group:
        """Fill in a group's meanings from its labels. --include overrides the vocabulary."""
        overruled = set()
        for label, value in sorted(
            zip(self.labels, group.values, strict=True), key=lambda x: x[0].is_last_resort
        ):
            meaning = label.meanings.get(value or "")
            if self._selection.includes(label.header) and (
                meaning in (*LEFT_OUT, "returned") or (label.is_type and not label.is_flag)
            ):
                overruled.add(meaning)
                if meaning in (None, "returned", *LEFT_OUT):
                    meaning = "kept" if label.is_type else None
                elif meaning in SALES:
                    meaning = "sale"
            if meaning in _PRECEDENCE and not (label.is_last_resort and group.meanings):
                group.meanings.setdefault(meaning, label.header)
        for reason in overruled.intersection((*LEFT_OUT, "returned")):
            group.meanings.pop(reason or "", None)
        return group

    def _find_sign(self, groups: list[_Group]) -> None:
        """Take the sign that most sales have as the sign of a sale. In a ledger it is negative."""
        sales = [group for group in groups if group.meaning in SALES and group.sign]
        sales = sales or [group for group in groups if group.meaning == "kept" and group.sign]
        self.has_sales |= bool(sales)
        others = [group for group in groups if group.meaning is None]
        by_rows = sum(group.sign * group.rows for group in sales or others)
        by_units = sum(group.sign * group.units for group in sales or others)
        balance = by_rows or by_units
        given = {"positive": 1, "negative": -1}.get(self._settings.demand_sign)
        # Where only the returns are marked, the other rows are the sales, unless they're negative.
        marks_returns = any(group.meaning in ("return", "reversal") for group in groups)
        if not self.sign and (sales or (marks_returns and (given or balance >= 0))):
            self.sign = given or (-1 if balance < 0 else 1)

    def _avoid_double_reversal(self, groups: list[_Group]) -> None:
        """Make sure that a cancelled or returned sale is subtracted only once.

        A file may mark the sale's own row, add a second row that reverses it, or do both.
        """

        def having(*meanings: str | None) -> list[_Group]:
            return [group for group in groups if group.meaning in meanings and group.sign]

        cancelled, reversals = having("cancelled"), having("reversal")
        sale = self._sale_sign
        if reversals and sum(g.units for g in cancelled) == sum(g.units for g in reversals):
            for group in reversals:
                group.meanings["cancelled"] = group.meanings["reversal"]
        elif (
            sale > 0
            and all(group.sign < 0 and "return" not in group.meanings for group in cancelled)
            and sum(group.sign * group.rows for group in having(None, *SALES)) > 0
        ):
            for group in cancelled:
                group.meanings["reversal"] = group.meanings.pop("cancelled")
        own_rows = having("return") + [
            group for group in having("returned", None, *SALES) if group.sign == -sale
        ]
        marked = [group for group in having("returned") if group.sign == sale]
        has_own_rows = returns_have_own_rows(
            *(sum(g.units for g in rows) for rows in (own_rows, marked))
        )
        if has_own_rows or self._settings.returns == "ignore":
            for group in having("returned"):
                del group.meanings["returned"]

    def _choose_stage(self, groups: list[_Group]) -> None:
        """If a sale may be listed as an order, a delivery and an invoice, count the commonest."""
        rows = Counter[str]()
        for group in groups:
            if group.meaning in (*STAGES, "order") and self.sign > 0:
                rows[group.meaning] += group.rows
                header = group.meanings[group.meaning]
        if len(rows) < 2:
            return
        label = next(label for label in self.labels if label.header == header)
        values = [v for v, meaning in label.meanings.items() if meaning in (*STAGES, "order")]
        self._stage = self._stage or max(STAGES, key=lambda stage: rows[stage])
        counts = [v for v in values if label.meanings[v] in (self._stage, "order")]
        self._warnings["each sale is listed once"] = (
            f"{header!r} has {quoted(values)}, which may be stages of the same sales. Demand "
            f"comes from {quoted(counts)}. To choose, list all that count, as in "
            f"{option('include', header, counts[:1])}."
        )

    @property
    def _sale_sign(self) -> int:
        return self.sign or (-1 if self._settings.demand_sign == "negative" else 1)

    def _verdict(self, group: _Group) -> Verdict:
        meaning, returns = group.meaning, self._settings.returns
        # Until the types show a sale's sign, the quantities keep the file's own.
        sale_factor = self.sign or 1
        return_factor = -group.sign * sale_factor * self._sale_sign
        if group.filtered_by:
            return Verdict(0, f"left out {group.filtered_by}", "not chosen")
        if meaning in LEFT_OUT:
            return self._left_out(group, meaning, LEFT_OUT[meaning])
        if meaning == "returned":
            return self._left_out(group, meaning, "returned in full")
        if meaning in STAGES and self._stage not in (None, meaning):
            return self._left_out(group, meaning, "another stage of the same sales")
        if meaning == "reversal":
            return Verdict(return_factor, "taken off demand as reversals")
        if group.is_paired and group.sign and meaning is None and self.sign < 0:
            return Verdict(0, "left out as transfers: out and in again on one day", "transfer")
        is_opposed = group.sign == -self.sign != 0
        if is_opposed and self.sign < 0 and meaning in (None, "kept") and returns != "net":
            rule = "left out as stock coming in; --returns net takes them off demand"
            return Verdict(0, rule, "receipt")
        if meaning not in ("return", "return undone") and not is_opposed:
            return Verdict(sale_factor)
        if returns == "ignore":
            return Verdict(0, "left out as returns; --returns net takes them off demand", "return")
        if meaning == "return undone":
            return Verdict(-return_factor, "added back as returns that were undone")
        return Verdict(
            return_factor, "taken off demand as returns; --returns ignore leaves them out"
        )

    def _left_out(self, group: _Group, meaning: str, words: str) -> Verdict:
        header = group.meanings[meaning]
        for label, value in zip(self.labels, group.values, strict=True):
            if label.header == header:
                named = not (label.is_flag or label.origin or label.header_list == "reference")
                self.left_out[meaning][header] |= {value or BLANK} if named else set()
        return Verdict(0, f"left out as {words}, by {header!r}", meaning)

    def _count(self, group: _Group, verdict: Verdict) -> None:
        if verdict.rule:
            self._tally.add(verdict.rule, group.rows, group.units)
        self._rows[verdict.left_out] += group.rows
        if verdict.left_out:
            return
        self._unknown.all_units += group.units
        if self.sign < 0 and not verdict.rule and group.sign:
            self._tally.add("taken as demand: issues, which are negative", group.rows, group.units)
        for label, value in zip(self.labels, group.values, strict=True):
            is_settled = self._selection.includes(label.header) or (
                # Another column may know what this one doesn't.
                label.is_type and group.meaning and not ambiguous_meaning(value or "")
            )
            if value and not label.meanings.get(value) and not is_settled:
                self._unknown.units[label.header][value] += group.units


class UnknownValues:
    """Reports the statuses and types that count as demand only because they are not recognised."""

    def __init__(self) -> None:
        self.units: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        self.all_units = 0.0

    def findings(self, labels: list[LabelColumn]) -> Iterator[Finding]:
        """A warning for each column, or at most a note if it may be about something else."""
        for label in labels:
            units = self.units.get(label.header, {})
            values = sorted(units, key=lambda value: (-units[value], value))
            suspects = [value for value in values if label.is_type and ambiguous_meaning(value)]
            matters = (
                not label.header_list.startswith("any") or any(label.meanings.values()) or suspects
            )
            if not values or not (matters or 1 < len(values) <= _FEW_VALUES):
                continue
            shares = [
                f"{value[:40]!r} ({self._share(units[value])})" for value in values[:_VALUES_SHOWN]
            ]
            message = (
                f"{label.header!r} has values that onhand doesn't know, which count as demand: "
                f"{listed(shares, len(values), _VALUES_SHOWN)} of the units. Leave out any that "
                f"aren't, as in {option('exclude', label.header, suspects or values[-1:])}, or "
                "list all that count with --include."
            )
            outcome: Outcome = "warning" if matters else "note"
            yield Finding("statuses and types are known", outcome, message, len(values))

    def _share(self, units: float) -> str:
        share = units / self.all_units if self.all_units else 0
        return "under 1%" if 0 < share < 0.005 else f"{share:.0%}"
