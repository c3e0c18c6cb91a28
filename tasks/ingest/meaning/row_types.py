"""Decide from its statuses and types whether a row is demand, reduces demand, or is neither.

Rows with the same labels and sign get the same verdict, so the decision is made once for each such
group in the whole file.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

import polars as pl

from schemas.errors import RefusedDataError
from schemas.settings import Settings
from tasks.ingest.meaning.columns import Columns, option
from tasks.ingest.meaning.label_columns import LabelColumn, ambiguous_meaning, candidate_labels
from tasks.ingest.meaning.label_survey import label_keys, survey_labels, warn_of_unknown
from tasks.ingest.meaning.passes import Survey
from tasks.ingest.meaning.row_groups import ROW, Group, paired_rows
from tasks.ingest.meaning.selection import BLANK, Selection
from tasks.ingest.meaning.tally import Tally
from tasks.ingest.meaning.words import LEFT_OUT, PRECEDENCE, SALES, STAGES
from tasks.ingest.table import Chunk
from tasks.runtime.findings import listed, quoted

_MAY_MEAN_PAID = (
    "Most rows are left out as cancelled. If 'Cancelado' means paid here, list the statuses that "
    "count with --include, or add --column cancelled=none if it heads a column."
)
_EXPORT = "Export the sales or goods issues"


class Verdict(NamedTuple):
    factor: int  # what the quantity is multiplied by
    rule: str | None = None  # how the summary describes these rows; None for ordinary demand
    left_out: str | None = None


@dataclass(frozen=True)
class RowTypes:
    """The verdict on every group of rows in one file."""

    labels: list[LabelColumn]
    selection: Selection
    keys: pl.DataFrame  # the `label_keys` of each group, and its number
    paired: pl.DataFrame | None  # the rows that belong to another group than their keys say
    groups: list[Group]
    verdicts: list[Verdict]
    sign: int  # the sign of a sale's quantity, or 0 if the types don't show it
    has_sales: bool  # some type says so

    @classmethod
    def survey(
        cls,
        whole_file: Survey,
        columns: Columns,
        selection: Selection,
        settings: Settings,
        tally: Tally,
    ) -> "RowTypes | None":
        """None if no header suggests a status or a type."""
        candidates = candidate_labels(columns, is_movement_file=settings.demand_sign == "negative")
        if not candidates:
            return None
        labels, counts = survey_labels(whole_file, candidates, selection)
        groups = [
            Group(tuple(values), by, sign, rows, units, _meanings(labels, values, selection))
            for *values, sign, by, rows, units in counts.iter_rows()
        ]
        sign, has_sales = _sign_of_sales(groups, settings)
        sale = sign or (-1 if settings.demand_sign == "negative" else 1)
        if settings.returns == "ignore":
            groups = [g.paired(g.rows, g.units) if g.meaning == "returned" else g for g in groups]
        keys = counts.drop("rows", "units").with_row_index("group")
        types = cls(labels, selection, keys, None, groups, [], sign, has_sales)
        has_unknown = any(None in label.meanings.values() for label in labels if label.is_type)
        rows = map(types._grouped, whole_file())
        paired = paired_rows(rows, groups, sale, may_transfer=has_unknown and sign < 0)
        if paired is not None:
            groups, paired = _split_off(groups, paired)
        stage = _choose_stage(groups, labels, tally) if sign > 0 else None
        verdicts = [_verdict(group, sign, sale, stage, settings.returns) for group in groups]
        types = replace(types, paired=paired, groups=groups, verdicts=verdicts)
        types._report(columns, tally)
        return types

    def verdicts_on(self, chunk: Chunk) -> tuple[pl.Series, pl.Series]:
        """For each row, the factor on its quantity, and why it is left out, if it is."""
        rows = self._grouped(chunk)
        if self.paired is not None:
            rows = rows.join(self.paired, ROW, "left", nulls_equal=True, maintain_order="left")
            rows = rows.select(group=pl.coalesce("paired_group", "group"))
        factors, _, reasons = zip(*self.verdicts, strict=True)
        return (
            pl.Series(factors, dtype=pl.Int8).gather(rows["group"]),
            pl.Series(reasons, dtype=pl.String).gather(rows["group"]),
        )

    def require_more_than_receipts(self, file: str, settings: Settings) -> None:
        unknown, left_out = self._unknown(), self._left_out()
        for label in () if self.sign else self.labels:
            meanings = {ambiguous_meaning(value) for value in label.meanings}
            if label.is_type and meanings == {"receipt"} and label.header in unknown:
                raise RefusedDataError(
                    f"{file} seems to hold only receipts: {label.header!r} has only "
                    f"{quoted(list(label.meanings))}. {_EXPORT}. If these are sales, add "
                    f"{option('include', label.header, label.meanings)}."
                )
        if self.sign or settings.demand_sign != "auto":
            return
        counting = sum(group.units for group, verdict in self._judged() if not verdict.left_out)
        for header in left_out.get("receipt", ()):
            if header in unknown and sum(unknown[header].values()) >= counting - 1e-6:
                values = sorted(unknown[header])
                raise RefusedDataError(
                    f"{file} seems to hold only receipts: all that {header!r} has besides is "
                    f"{quoted(values)}, which onhand doesn't know. {_EXPORT}. If those rows are "
                    f"demand, add {option('include', header, values)}."
                )

    def require_some_rows(self, file: str, *, corrects_others: bool) -> None:
        left_out = self._left_out()
        if not left_out or any(not verdict.left_out for _, verdict in self._judged()):
            return
        if corrects_others and set(left_out) <= {"cancelled", "returned"}:
            return
        header, values = next(iter(next(iter(left_out.values())).items()))
        what = " and ".join(LEFT_OUT.get(meaning, meaning) for meaning in left_out)
        role = next(label.role for label in self.labels if label.header == header)
        remedy = option("include", header, sorted(values)) if values else f"--column {role}=none"
        raise RefusedDataError(
            f"{file} holds no demand: by {header!r}, its rows are only {what}. {_EXPORT}. If these "
            f"rows are demand, add {remedy}."
        )

    def _grouped(self, chunk: Chunk) -> pl.DataFrame:
        rows = label_keys(chunk, self.labels, self.selection.reasons(chunk))
        on = self.keys.columns[1:]
        rows = rows.join(self.keys, on, "left", nulls_equal=True, maintain_order="left")
        return rows.select("group", "units").hstack(chunk.values.select(ROW))

    def _judged(self) -> list[tuple[Group, Verdict]]:
        return [pair for pair in zip(self.groups, self.verdicts, strict=True) if pair[0].rows]

    def _left_out(self) -> dict[str, dict[str, set[str]]]:
        """For each meaning that leaves rows out, the headers that gave it, and their values."""
        found: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
        for group, verdict in self._judged():
            for label, value in zip(self.labels, group.values, strict=True):
                if verdict.left_out and group.meanings.get(verdict.left_out) == label.header:
                    values = {value or BLANK} if label.is_written else set()
                    found[verdict.left_out][label.header] |= values
        return found

    def _unknown(self) -> dict[str, dict[str, float]]:
        """By header, the units under each value that counts only because it is not recognised."""
        found: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for group, verdict in self._judged():
            for label, value in zip(self.labels, group.values, strict=True):
                if verdict.left_out or not value or label.meanings.get(value, "amounts"):
                    continue
                # Another column may know what this one doesn't.
                is_settled = label.is_type and group.meaning and not ambiguous_meaning(value)
                if not (is_settled or self.selection.includes(label.header)):
                    found[label.header][value] += group.units
        return found

    def _report(self, columns: Columns, tally: Tally) -> None:
        rows = Counter[str | None]()
        for group, verdict in self._judged():
            rows[verdict.left_out] += group.rows
            if verdict.rule:
                tally.add(verdict.rule, group.rows, group.units)
            elif self.sign < 0 and group.sign:
                tally.add("taken as demand: issues, which are negative", group.rows, group.units)
        names = {name.lower() for label in self.labels for name in (label.header, *label.meanings)}
        if rows["cancelled"] > rows[None] and names & {"cancelado", "cancelada"}:
            tally.say("few lines are cancelled", _MAY_MEAN_PAID)
        unknown = self._unknown()
        for label in self.labels:
            if any(label.meanings.values()):
                columns.use(label.header, label.role)
            if read := [f"{v!r} as {label.meanings[v]}" for v in sorted(label.by_words)]:
                message = (
                    f"Some types under {label.header!r} are not in the vocabulary, and were read "
                    f"by the words in them: {listed(read, most=8)}."
                )
                tally.say("types are known whole", message, len(read), "note")
            warn_of_unknown(label, unknown.get(label.header, {}), columns, tally, "demand")


def _meanings(
    labels: list[LabelColumn], values: list[str | None], selection: Selection
) -> dict[str, str]:
    """What a row's labels say, each with its header. --include overrides the vocabulary."""
    found: dict[str, str] = {}
    overruled = set()
    for label, value in sorted(zip(labels, values, strict=True), key=lambda x: x[0].is_last_resort):
        meaning = label.meanings.get(value or "")
        if selection.includes(label.header) and (
            meaning in (*LEFT_OUT, "returned") or (label.is_type and not label.is_flag)
        ):
            overruled.add(meaning)
            if meaning in (None, "returned", *LEFT_OUT):
                meaning = "kept" if label.is_type else None
            elif meaning in SALES:
                meaning = "sale"
        if meaning and meaning in PRECEDENCE and not (label.is_last_resort and found):
            found.setdefault(meaning, label.header)
    overruled &= {*LEFT_OUT, "returned"}
    return {meaning: header for meaning, header in found.items() if meaning not in overruled}


def _sign_of_sales(groups: list[Group], settings: Settings) -> tuple[int, bool]:
    """The sign that most sales have, which is negative in a ledger, and whether any is a sale."""
    sales = [group for group in groups if group.meaning in SALES and group.sign]
    sales = sales or [group for group in groups if group.meaning == "kept" and group.sign]
    judged = sales or [group for group in groups if group.meaning is None]
    by_rows, by_units = sum(g.sign * g.rows for g in judged), sum(g.sign * g.units for g in judged)
    balance = by_rows or by_units
    given = {"positive": 1, "negative": -1}.get(settings.demand_sign)
    # Where only the returns are marked, the other rows are the sales, unless they're negative.
    marks_returns = any(group.meaning in ("return", "reversal") for group in groups)
    if sales or (marks_returns and (given or balance >= 0)):
        return given or (-1 if balance < 0 else 1), bool(sales)
    return 0, False


def _split_off(groups: list[Group], paired: pl.DataFrame) -> tuple[list[Group], pl.DataFrame]:
    """Move the paired rows into groups of their own, and give each row its `paired_group`."""
    groups, moved = list(groups), {}
    sizes = paired.group_by("group").agg(pl.len(), pl.sum("units")).sort("group")
    for number, rows, units in sizes.iter_rows():
        group, moved[number] = groups[number], len(groups)
        groups[number] = replace(group, rows=group.rows - rows, units=group.units - units)
        groups.append(group.paired(rows, units))
    number = pl.col("group").replace_strict(moved, default=None, return_dtype=pl.UInt32)
    return groups, paired.select(*ROW, paired_group=number).unique(ROW)


def _choose_stage(groups: list[Group], labels: list[LabelColumn], tally: Tally) -> str | None:
    """If a sale may be listed as an order, a delivery and an invoice, count the commonest."""
    rows = Counter[str]()
    for group in groups:
        if group.meaning and group.meaning in (*STAGES, "order"):
            rows[group.meaning] += group.rows
            header = group.meanings[group.meaning]
    if len(rows) < 2:
        return None
    label = next(label for label in labels if label.header == header)
    values = [value for value, meaning in label.meanings.items() if meaning in (*STAGES, "order")]
    stage = max(STAGES, key=lambda stage: rows[stage])
    counts = [value for value in values if label.meanings[value] in (stage, "order")]
    message = (
        f"{header!r} has {quoted(values)}, which may be stages of the same sales. Demand comes "
        f"from {quoted(counts)}. To choose, list all that count, as in "
        f"{option('include', header, counts)}."
    )
    tally.say("each sale is listed once", message)
    return stage


def _verdict(group: Group, sign: int, sale: int, stage: str | None, returns: str | None) -> Verdict:
    meaning = group.meaning
    # If the types don't show a sale's sign, the quantities keep the file's own.
    sale_factor = sign or 1
    return_factor = -group.sign * sale_factor * sale
    if group.filtered_by:
        return Verdict(0, f"left out {group.filtered_by}", "not chosen")
    reasons = LEFT_OUT | {"returned": "returned in full"}
    if stage:
        reasons |= {other: "another stage of the same sales" for other in STAGES if other != stage}
    if meaning and meaning in reasons:
        return Verdict(
            0, f"left out as {reasons[meaning]}, by {group.meanings[meaning]!r}", meaning
        )
    if meaning == "reversal":
        return Verdict(return_factor, "taken off demand as reversals")
    if group.is_transfer:
        return Verdict(0, "left out as transfers: out and in again on one day", "transfer")
    is_opposed = group.sign == -sign != 0
    if is_opposed and sign < 0 and meaning in (None, "kept") and returns != "net":
        rule = "left out as stock coming in; --returns net takes them off demand"
        return Verdict(0, rule, "receipt")
    if meaning not in ("return", "return undone") and not is_opposed:
        return Verdict(sale_factor)
    if returns == "ignore":
        return Verdict(0, "left out as returns; --returns net takes them off demand", "return")
    if meaning == "return undone":
        return Verdict(-return_factor, "added back as returns that were undone")
    return Verdict(return_factor, "taken off demand as returns; --returns ignore leaves them out")
