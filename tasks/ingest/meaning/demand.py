"""Turn the rows of a demand file into units demanded."""

import re

import polars as pl

from schemas import limits
from schemas.errors import RefusedDataError
from schemas.inputs import InputKind
from schemas.settings import Settings
from tasks.ingest.header_names import plain_words, split_words
from tasks.ingest.meaning.cancelled_and_returned import share_not_cancelled, units_returned
from tasks.ingest.meaning.columns import is_header, option
from tasks.ingest.meaning.interpreter import Interpreter
from tasks.ingest.meaning.label_columns import find_labels, unrecognised_label_columns
from tasks.ingest.meaning.quantity_check import check_quantity_column
from tasks.ingest.meaning.row_types import RowTypes
from tasks.ingest.meaning.row_words import LEFT_OUT
from tasks.ingest.meaning.signs import Signs
from tasks.ingest.meaning.unit_words import AS_ENTERED
from tasks.ingest.meaning.units import UNIT_CHECK, Units
from tasks.ingest.table import Chunk
from tasks.runtime.findings import Finding, quoted

_NO_PROMOTION = (
    r"(no|not|non|none|without|kein|keine|ohne|sin|ningun[ao]?|sans|aucune?|hors|senza|nessun[ao]"
    r"|geen|nee|niet|sem|nao|nenhuma?)( .*)?|nopromo\w*|(regular|normal|standard|full)( price)?"
    r"|base|baseline|off|[0 ]*"
)


class DemandInterpreter(Interpreter):
    def __init__(self, file: str, kind: InputKind, settings: Settings) -> None:
        super().__init__(file, kind, settings)
        self._types: RowTypes | None = None
        self._units = Units(self.columns, self.tally)
        self._signs = Signs(file, settings)
        self._left_out: pl.DataFrame | None = None
        self._rows_kept = 0
        self._has_demand = False

    def apply(self, chunk: Chunk) -> Chunk:
        is_first = not self.rows_read
        self.rows_read += chunk.values.height
        chunk.values = chunk.values.with_columns(
            promotion=_is_promoted(chunk), left_out=pl.lit(None, pl.String)
        )
        header = chunk.headers.get("quantity", [""])[0]
        if is_header(header, "issues"):
            chunk.values = chunk.values.with_columns(pl.col("quantity").fill_null(0))
        whole, chunk = chunk, self._counted_rows(chunk)
        self._rows_kept += chunk.values.height
        converted = self._units.convert(chunk) if chunk.values.height else None
        if is_first:
            self._warn_of_unrecognised_labels(whole)
            if is_header(header, "issues") or re.search(AS_ENTERED, split_words(header)):
                self._signs.detect_negative_issues(chunk.values["quantity"])
        has_units = "unit" in self.roles.values()
        if is_first and (doubt := check_quantity_column(self.file, whole, has_units=has_units)):
            self._report(doubt)
        kept, returned = self._cancelled_and_returned(chunk)
        if converted:
            if returned is not None:
                returned *= (converted[0] / chunk.values["quantity"]).fill_nan(1)
            chunk.values = chunk.values.with_columns(quantity=converted[0])
        if kept is not None:
            chunk.values = chunk.values.with_columns((pl.col("quantity") * kept).round(9))
        if returned is not None:
            chunk.values = chunk.values.with_columns((pl.col("quantity") - returned).round(9))
        if converted or self.checks:
            fits = converted[1] if converted else pl.repeat(True, chunk.values.height, eager=True)
            self._check(chunk, UNIT_CHECK, fits)
        if self._types and self._types.sign:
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
        lengths = pl.col("sku", "location").str.len_chars()
        return rows.with_columns(pl.col("location").fill_null("")).filter(
            pl.col("date").is_between(limits.EARLIEST_DATE, limits.latest_date()),
            pl.all_horizontal(lengths <= limits.MAX_CODE_LENGTH),
        )

    def item_units(self) -> pl.DataFrame | None:
        return self._units.of_items()

    def require_plausible(self, *, corrects_others: bool = False) -> None:
        """Refuse a file that holds no demand.

        `corrects_others` says that other demand files are loaded, so this one may hold only
        cancellations of their lines.
        """
        super().require_plausible()
        self._signs.require_plausible()
        if not (types := self._types):
            return
        if label := types.only_possible_receipts():
            raise RefusedDataError(
                f"{self.file} seems to hold only receipts: {label.header!r} has only "
                f"{quoted(list(label.meanings))}. Export the sales or goods issues. If these are "
                f"sales, add {option('include', label.header, label.meanings)}."
            )
        if self.settings.demand_sign == "auto" and (found := types.unknown_beside_receipts()):
            raise RefusedDataError(
                f"{self.file} seems to hold only receipts: all that {found[0]!r} has besides is "
                f"{quoted(found[1])}, which onhand doesn't know. Export the sales or goods issues. "
                f"If those rows are demand, add {option('include', *found)}."
            )
        has_no_sale = types.sign and not self._has_demand
        if has_no_sale and self.settings.demand_sign == "auto" and not corrects_others:
            raise RefusedDataError(
                f"{self.file} holds no demand: no row that counts is a sale or an issue. Export "
                "those too, or load them before this file."
            )
        if has_no_sale and types.has_sales and self.settings.demand_sign != "auto":
            raise RefusedDataError(
                f"{self.file} has no {self.settings.demand_sign} quantity among its sales, so "
                f"--demand-sign {self.settings.demand_sign} would leave no demand. Load it "
                "without that setting."
            )
        only_cancels = set(types.left_out) <= {"cancelled", "returned"}
        if self._rows_kept or not types.left_out or (corrects_others and only_cancels):
            return
        meaning, headers = next(iter(types.left_out.items()))
        header, values = next(iter(headers.items()))
        what = " and ".join(LEFT_OUT.get(meaning, meaning) for meaning in types.left_out)
        role = "cancelled" if meaning == "cancelled" else "type"
        remedy = option("include", header, sorted(values)) if values else f"--column {role}=none"
        raise RefusedDataError(
            f"{self.file} holds no demand: by {header!r}, its rows are only {what}. Export the "
            f"sales or goods issues. If these rows are demand, add {remedy}."
        )

    def findings(self) -> list[Finding]:
        types = self._types.findings() if self._types else ()
        return [*super().findings(), *types, *self._signs.findings()]

    def _cancelled_and_returned(self, chunk: Chunk) -> tuple[pl.Series | None, pl.Series | None]:
        """For each row, the share that was not cancelled, and the units that were returned."""
        assert self._types
        kept = share_not_cancelled(chunk, self.columns, self.tally, self._types.labels)
        is_netted = self.settings.returns != "ignore" and self.settings.demand_sign != "negative"
        return kept, units_returned(chunk, self.columns, self.tally) if is_netted else None

    def _warn_of_unrecognised_labels(self, chunk: Chunk) -> None:
        assert self._types
        for header, role, value in unrecognised_label_columns(
            chunk, self.columns, self._types.labels
        ):
            message = (
                f"{header!r} has values such as {value!r}, whose rows count as demand. If it is "
                f"the {role} of each row, add {option('column', role, [header])}."
            )
            self._report(Finding(f"{header} is no {role}", "warning", message, 1))

    def _counted_rows(self, chunk: Chunk) -> Chunk:
        """The rows that count as demand or reduce it. The others are kept for `take_left_out`."""
        if self._types is None:
            labels = find_labels(chunk, self.columns, self.settings.demand_sign == "negative")
            self._types = RowTypes(labels, self.settings, self.selection, self.tally)
        unchosen = self.selection.reasons(chunk)
        if unchosen is None and not self._types.labels:
            return chunk
        verdicts = self._types.apply(chunk, unchosen)
        for label in self._types.labels:
            if any(label.meanings.values()):
                self.columns.use(chunk, label.header, label.role)
        counts = verdicts["left_out"].is_null()
        chunk.values = chunk.values.with_columns(
            # Adding 0 turns -0.0 into 0.
            quantity=pl.when(counts).then(pl.col("quantity") * verdicts["factor"] + 0).otherwise(0),
            left_out=verdicts["left_out"],
        )
        if counts.all():
            return chunk
        unknown = pl.lit(None, pl.Boolean)
        self._left_out = chunk.values.filter(~counts).with_columns(
            in_stock=unknown, promotion=unknown
        )
        return chunk.filter(counts)


def _is_promoted(chunk: Chunk) -> pl.Series:
    """Whether each row was on promotion. The column may hold yes or no, a discount, or a name."""
    flags, is_flag = chunk.values["promotion"], chunk.values["promotion_readable"]
    if "promotion" not in chunk.headers or (is_flag.all() and flags.any()):
        return flags
    text = chunk.text(chunk.headers["promotion"][0])
    # A discount may be written as a negative number.
    if text is None or (is_flag.all() and not text.str.starts_with("-").any()):
        return flags
    is_other = ~is_flag | text.str.contains(r"^-\d").fill_null(False)
    names = text.filter(is_other).drop_nulls().unique()
    on = [name for name in names if not re.fullmatch(_NO_PROMOTION, plain_words(name))]
    return text.is_in(on).zip_with(is_other, flags)
