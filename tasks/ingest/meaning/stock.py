"""Turn the rows of a stock file, which may be by bin or lot, into inventory positions."""

import re

import polars as pl

from schemas.inputs import STOCK_FILE
from schemas.suites import holds
from tasks.ingest.header_names import compact, is_not_in_units, matches, split_words
from tasks.ingest.meaning.columns import is_header, numbers_of, option, text_of, word_set
from tasks.ingest.meaning.interpreter import Interpreter
from tasks.ingest.meaning.row_words import UNUSABLE_STOCK
from tasks.ingest.meaning.stock_totals import StockTotals
from tasks.ingest.meaning.units import measure_of
from tasks.ingest.table import Chunk
from tasks.runtime.findings import Finding, quoted

# A numeric column with one of these words in its header is not a part of the inventory position, so
# leaving it out needs no warning.
_NOT_A_STOCK_AMOUNT = (
    r"\b(id|no|nr|number|code|ean|upc|gtin|barcode|line|row|index|year|month|date|days?|weeks|age"
    r"|cost|price|value|valuation|amount|rate|retail|tax|vat|weight|volume|length|width|height|size"
    r"|min|max|minimum|maximum|reorder|re order|safety|target|level|moq|lead|pack|factor|sold|usage"
    r"|average|avg|shortage|opening|new|abc|class|category|group|supplier|vendor|company|phone"
    r"|precio|coste?o?|valor|importe|peso|minim[oa]|maxim[oa]|seguridad|codigo|prix|cout|valeur"
    r"|montant|poids|securite|prezzo|valore|preco|custo|per|pct|percent"
    r"|val|account|blocked|speme|gesperrt|bloqueado|bloque|damaged)\b"
    r"|preis|wert|kosten|gewicht|nummer|datum|mindest|melde|sicherheits|hochst|prijs|waarde"
)
_ONE_UNIT = holds(
    "each item has one unit",
    "the item's rows are in different units (--column stock.unit=none adds them as they are)",
    "unit_fits",
)


class StockInterpreter(Interpreter):
    def apply(self, chunk: Chunk) -> Chunk:
        chunk = super().apply(chunk)
        on_hand = text_of(chunk, chunk.headers["on_hand"][0])
        unstocked = (on_hand.str.to_lowercase() == "not stocked").fill_null(False)
        self.tally.add("left out as not stocked", int(unstocked.sum()))
        chunk = chunk.filter(~unstocked)
        if chunk.values.is_empty():
            return chunk
        # A due date such as "TBC" is no reason to doubt the stock.
        chunk.values = chunk.values.with_columns(due_date_readable="line_readable")
        self._label_bins(chunk)
        for finding in StockTotals(self.columns, self.tally).apply(chunk):
            self._report(finding)
        self._require_one_unit(chunk)
        self._count_repeats_once(chunk)
        self._leave_unusable_out(chunk)
        self._warn_of_unused(chunk)
        return chunk

    def _label_bins(self, chunk: Chunk) -> None:
        """Give each row a `bin` made of its bin, lot, status and any other location columns.

        An item's rows are added up if their bins differ.
        """
        parts = [
            header
            for header in self.columns.unused_headers(chunk)
            if is_header(header, "lot", "stock status")
            or matches(header, STOCK_FILE).keys() & {"location", "bin"}
        ]
        places = [header for header in parts if "location" in matches(header, STOCK_FILE)]
        pooled = places[:1] if "location" not in chunk.headers else []
        for header in parts:
            self.columns.use(chunk, header, "bin or lot")
        names = [text_of(chunk, header).fill_null("") for header in parts]
        chunk.values = chunk.values.with_columns(
            bin=pl.concat_str(pl.col("bin").fill_null(""), *map(pl.lit, names), separator="\t"),
            place=text_of(chunk, pooled[0]) if pooled else pl.col("location"),
        )
        rows = chunk.values.select("sku", "location", "bin").drop_nulls("sku").unique()
        added = rows.select(pl.struct("sku", "location").is_duplicated().sum()).item()
        self.tally.add("of bins, lots or places added up by item", added)

    def _count_repeats_once(self, chunk: Chunk) -> None:
        """Count an amount once if a report by bin repeats the item's total on each of its rows."""
        item = ("sku", "place")
        for name in ("on_order", "backorders", "reserved"):
            amount = pl.col(name).fill_null(0)
            split = chunk.values.filter(pl.len().over(item) > 1, amount.max().over(item) > 0)
            if split.is_empty() or split.select(amount.n_unique().over(item).max()).item() > 1:
                continue
            if name not in chunk.headers or split.select(*item, "bin").is_duplicated().all():
                continue
            # Equal reservations can be real, since stock is reserved per bin. Orders are never per
            # bin.
            header, once = chunk.headers[name][0], name != "reserved"
            if once and not chunk.is_named_by_user(name):
                first = pl.struct(item).is_first_distinct()
                chunk.values = chunk.values.with_columns(pl.when(first).then(name).alias(name))
                treatment = f"counted once. To add them up, give {option('column', name, [header])}"
            elif not once:
                treatment = "added up. If it is the item's total, keep it on one row only"
            else:
                continue
            message = (
                f"{header!r} is the same on all of an item's bins or lots, and is {treatment}."
            )
            self._report(Finding(f"{name} is counted once", "warning", message, split.height))

    def _leave_unusable_out(self, chunk: Chunk) -> None:
        for header in self.columns.find(chunk, "stock status"):
            text = text_of(chunk, header)
            values = [
                v for v in text.drop_nulls().unique() if compact(v) in word_set(UNUSABLE_STOCK)
            ]
            if values and not self.selection.includes(header):
                self.columns.use(chunk, header, "stock status")
                unusable = text.is_in(values).fill_null(False)
                units = float(chunk.values["on_hand"].filter(unusable).sum())
                rule = f"not counted as on hand, since {header!r} is {quoted(sorted(values))}"
                self.tally.add(rule, int(unusable.sum()), units)
                usable = pl.when(unusable).then(0.0).otherwise("on_hand")
                reserved = pl.col("reserved")
                if "reserved" not in {*chunk.headers, *self.roles.values()}:
                    # The unusable units were inferred to be reserved, because they aren't
                    # available. Don't subtract them twice.
                    reserved = (reserved - pl.col("on_hand") + usable).clip(lower_bound=0)
                chunk.values = chunk.values.with_columns(on_hand=usable, reserved=reserved)

    def _warn_of_unused(self, chunk: Chunk) -> None:
        """Warn of unused numeric columns that could be a part of the inventory position."""
        doubtful = []
        for header in self.columns.unused_headers(chunk):
            words = split_words(header)
            is_in_a_total = any(
                column.summed_headers_pattern and re.search(column.summed_headers_pattern, words)
                for column in STOCK_FILE.columns
                if not self.columns.is_named(column.name)
            )
            is_unrelated = re.search(_NOT_A_STOCK_AMOUNT, words) or is_not_in_units(header)
            if header in self.roles or is_in_a_total or is_unrelated:
                continue
            numbers, text = numbers_of(chunk, header), text_of(chunk, header)
            is_copy = numbers.equals(chunk.values["on_hand"]) or "sku" in matches(
                header, STOCK_FILE
            )
            if (numbers != 0).any() and 2 * numbers.count() > text.count() and not is_copy:
                doubtful.append(header)
        if doubtful:
            named = (*chunk.headers.get("on_order", ()), doubtful[0])
            example = " ".join(option("column", "on_order", [header]) for header in named)
            message = (
                f"The position leaves out the numbers under {quoted(doubtful)}. If they are stock "
                "on hand, on order, reserved or owed, name all the headers of that amount, as in "
                f"{example}."
            )
            self._report(Finding("stock columns are used", "warning", message, len(doubtful)))

    def _require_one_unit(self, chunk: Chunk) -> None:
        fits = pl.repeat(True, chunk.values.height, eager=True)
        for header in self.columns.find(chunk, "unit")[:1]:
            self.columns.use(chunk, header, "unit")
            text = text_of(chunk, header)
            measures = {name: str(measure_of(name)) for name in text.drop_nulls().unique()}
            rows = chunk.values.with_columns(unit=text.replace(measures))
            units = pl.col("unit").drop_nulls().n_unique().over("sku", "location")
            fits = rows.select(units <= 1).to_series()
        self._check(chunk, _ONE_UNIT, fits)
