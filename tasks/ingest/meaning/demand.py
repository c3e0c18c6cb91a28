"""Turn the rows of a demand file into units demanded."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from schemas import limits
from schemas.errors import RefusedDataError
from tasks.ingest.header_names import plain_words, split_words
from tasks.ingest.meaning.cancelled_and_returned import Cancelled, Returned
from tasks.ingest.meaning.interpreter import Interpreter
from tasks.ingest.meaning.passes import Survey
from tasks.ingest.meaning.quantity_check import check_quantity_column
from tasks.ingest.meaning.row_types import RowTypes
from tasks.ingest.meaning.signs import Signs
from tasks.ingest.meaning.units import Conversion
from tasks.ingest.meaning.words import is_header, says
from tasks.ingest.table import Chunk
from tasks.ingest.vocabulary import pattern
from tasks.runtime.findings import Finding


@dataclass(frozen=True)
class DemandMeaning:
    """What the survey decided. A part is None if the file has no column for it."""

    types: RowTypes | None = None
    units: Conversion | None = None
    cancelled: Cancelled | None = None
    returned: Returned | None = None
    has_only_issues: bool = False


class DemandInterpreter(Interpreter):
    meaning = DemandMeaning()
    _left_out: pl.DataFrame | None = None
    _has_demand = False

    def survey(self, whole_file: Survey) -> None:
        columns, settings, tally = self.columns, self.settings, self.tally
        types = RowTypes.survey(whole_file, columns, self.selection, settings, tally)

        def counting() -> Iterator[Chunk]:
            return (self._split(chunk, types)[0] for chunk in whole_file())

        units = self._survey_units(counting)
        check_quantity_column(whole_file, columns, tally)
        labels = types.labels if types else []
        is_netted = settings.returns != "ignore" and settings.demand_sign != "negative"
        may_be_ledger = is_header(columns.quantity, "issues") or says(
            split_words(columns.quantity), "as entered"
        )
        is_sign_open = settings.demand_sign == "auto" and not (types and types.sign)
        self.meaning = DemandMeaning(
            types,
            units,
            Cancelled.survey(counting, columns, tally, labels),
            Returned.survey(counting, columns, tally) if is_netted else None,
            may_be_ledger and is_sign_open and _has_only_negatives(counting),
        )
        self.statuses = {one.header: list(one.meanings) for one in labels if one.is_written}

    def apply(self, chunk: Chunk) -> Chunk:
        meaning = self.meaning
        chunk.values = chunk.values.with_columns(promotion=self._is_promoted(chunk))
        if not meaning.types and (reasons := self.selection.reasons(chunk)) is not None:
            sizes = chunk.values.group_by(reasons).agg(pl.len(), pl.col("quantity").abs().sum())
            for reason, rows, units in sizes.drop_nulls().sort("reason").iter_rows():
                self.tally.add(f"left out {reason}", rows, units)
        chunk, self._left_out = self._split(chunk, meaning.types)
        ratios = meaning.units.ratios(chunk) if meaning.units else None
        for part in (meaning.cancelled, meaning.returned):
            if part:
                part.subtract(chunk)
        if ratios is not None:
            self._convert(chunk, ratios, "quantity")
        if meaning.types and meaning.types.sign:
            self._has_demand |= bool((chunk.values["quantity"] > 0).any())
        else:
            chunk.values = self._signs.apply(chunk.values)
        return chunk

    def take_left_out(self) -> pl.DataFrame | None:
        """The rows of the last chunk that are not demand.

        They are stored with a quantity of 0, so that they replace the same lines of an older
        export.
        """
        rows, self._left_out = self._left_out, None
        if rows is None:
            return None
        lengths, unknown = pl.col("sku", "location").str.len_chars(), pl.lit(None, pl.Boolean)
        rows = rows.with_columns(
            pl.col("location").fill_null(""), quantity=0.0, in_stock=unknown, promotion=unknown
        )
        return rows.filter(
            pl.col("date").is_between(limits.EARLIEST_DATE, limits.latest_date()),
            pl.all_horizontal(lengths <= limits.MAX_CODE_LENGTH),
        )

    def item_units(self) -> pl.DataFrame | None:
        return self.meaning.units.of_items if self.meaning.units else None

    def require_plausible(self, *, corrects_others: bool = False) -> None:
        """Refuse a file that holds no demand.

        `corrects_others` says that other demand files are loaded, so this one may hold only
        cancellations of their lines.
        """
        super().require_plausible()
        self._signs.require_plausible()
        if not (types := self.meaning.types):
            return
        types.require_more_than_receipts(self.file, self.settings)
        has_no_sale, given = types.sign and not self._has_demand, self.settings.demand_sign
        if has_no_sale and given == "auto" and not corrects_others:
            raise RefusedDataError(
                f"{self.file} holds no demand: no row that counts is a sale or an issue. Export "
                "those too, or load them before this file."
            )
        if has_no_sale and types.has_sales and given != "auto":
            raise RefusedDataError(
                f"{self.file} has no {given} quantity among its sales, so --demand-sign {given} "
                "would leave no demand. Load it without that setting."
            )
        types.require_some_rows(self.file, corrects_others=corrects_others)

    def findings(self) -> list[Finding]:
        return [*super().findings(), *self._signs.findings()]

    @cached_property
    def _signs(self) -> Signs:
        return Signs(self.file, self.settings, has_only_issues=self.meaning.has_only_issues)

    def _split(self, chunk: Chunk, types: RowTypes | None) -> tuple[Chunk, pl.DataFrame | None]:
        """The rows that count as demand or reduce it, and the others, if there are any."""
        if is_header(self.columns.quantity, "issues"):
            chunk.values = chunk.values.with_columns(pl.col("quantity").fill_null(0))
        if types:
            factor, left_out = types.verdicts_on(chunk)
            # Adding 0 turns -0.0 into 0.
            rows = chunk.values.with_columns(pl.col("quantity") * factor + 0, left_out=left_out)
        else:
            is_unchosen = pl.lit(self.selection.reasons(chunk), pl.String).is_not_null()
            rows = chunk.values.with_columns(
                left_out=pl.when(is_unchosen).then(pl.lit("not chosen"))
            )
        chunk.values = rows
        if not rows["left_out"].count():
            return chunk, None
        counts = rows["left_out"].is_null()
        return chunk.filter(counts), rows.filter(~counts)

    def _is_promoted(self, chunk: Chunk) -> pl.Series:
        """Whether each row was on promotion. A cell may hold yes or no, a discount, or a name."""
        flags, is_flag = chunk.values["promotion"], chunk.values["promotion_readable"]
        header = self.columns.fields.get("promotion", [""])[0]
        cells = chunk.cells(header) if header else None
        if cells is None or cells.dtype == pl.Boolean:
            return flags
        is_negative = (
            cells < 0 if cells.dtype.is_numeric() else cells.cast(pl.String).str.contains("-")
        )
        if is_flag.all() and not is_negative.any():
            return flags
        text = chunk.text(header)
        is_other = ~is_flag
        if text.str.contains(r"^-\d").any() and self._has_negative_discounts:
            is_other |= text.str.contains(r"^-\d").fill_null(False)
        names = text.filter(is_other).drop_nulls().unique()
        on = [n for n in names if not re.fullmatch(pattern("no promotion"), plain_words(n))]
        return text.is_in(on).zip_with(is_other, flags)

    @cached_property
    def _has_negative_discounts(self) -> bool:
        """Whether a negative number is a promotion. It is not where positive numbers mark those.

        Few files have such a number, so this survey waits until one is met.
        """
        has_names = has_flags = False
        for chunk in self._passes.survey():
            has_names |= not chunk.values["promotion_readable"].all()
            has_flags |= bool(chunk.values["promotion"].any())
        return has_names or not has_flags


def _has_only_negatives(rows: Survey) -> bool:
    signs = {sign for chunk in rows() for sign in chunk.values["quantity"].sign().unique()}
    return -1 in signs and 1 not in signs
