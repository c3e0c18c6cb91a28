"""Turn the rows of a stock file, which may be by bin or lot, into inventory positions."""

import re

import polars as pl

from schemas.inputs import DEMAND_FILE, STOCK_FILE
from tasks.ingest.header_names import is_not_in_units, matches, split_words
from tasks.ingest.meaning.columns import option
from tasks.ingest.meaning.expiry import expiry_dates
from tasks.ingest.meaning.interpreter import Interpreter
from tasks.ingest.meaning.off_shelf import off_shelf
from tasks.ingest.meaning.stock_totals import StockTotals
from tasks.ingest.meaning.tally import with_units
from tasks.ingest.meaning.words import is_header, says
from tasks.ingest.table import Chunk
from tasks.runtime.findings import counted, item_name, units

_AMOUNTS = ("on_hand", "on_order", "reserved", "backorders")
_LOTS = ("lot", "stock status", "special stock", "expiry", "held for", "any held for")


class StockInterpreter(Interpreter):
    """The file comes as one chunk."""

    def apply(self, chunk: Chunk) -> Chunk:
        chunk = super().apply(chunk)
        on_hand = chunk.text(chunk.headers["on_hand"][0])
        unstocked = (on_hand.str.to_lowercase() == "not stocked").fill_null(False)
        self.tally.add("left out as not stocked", int(unstocked.sum()))
        chunk = chunk.filter(~unstocked)
        chunk.values = chunk.values.with_columns(expiry_date=pl.lit(None, pl.Date), expired=0.0)
        if chunk.values.is_empty():
            return chunk
        # A due date such as "TBC" is no reason to doubt the stock.
        chunk.values = chunk.values.with_columns(due_date_readable="line_readable")
        self._label_bins(chunk)
        StockTotals(self.columns, self.tally).apply(chunk)
        conversion = self._survey_units(lambda: [chunk])
        ratios = conversion.ratios(chunk) if conversion else None
        self._count_repeats_once(chunk)
        self._warn_of_unused(chunk)
        self._leave_unusable_out(chunk)
        self._add_unlabelled_rows(chunk)
        if ratios is not None:
            self._convert(chunk, ratios, *_AMOUNTS, "expired")
        return chunk

    def _label_bins(self, chunk: Chunk) -> None:
        """Give each row a `bin` made of its bin, lot, status and any other location columns.

        An item's rows are added up if their bins differ.
        """
        roles = ("status", "held_for", "expiry_date")
        named = [header for role in roles for header in self.columns.named(role)]
        parts = [
            header
            for header in self.columns.others
            if is_header(header, *_LOTS)
            or header in named
            or matches(header, STOCK_FILE).keys() & {"location", "bin"}
        ]
        places = [header for header in parts if "location" in matches(header, STOCK_FILE)]
        pooled = places[:1] if "location" not in chunk.headers else []
        for header in parts:
            self.columns.use(header, "bin or lot")
        names = [chunk.text(header).fill_null("") for header in parts]
        chunk.values = chunk.values.with_columns(
            bin=pl.concat_str(pl.col("bin").fill_null(""), *map(pl.lit, names), separator="\t"),
            place=chunk.text(pooled[0]) if pooled else pl.col("location"),
        )
        rows = chunk.values.select("sku", "location", "bin").drop_nulls("sku").unique()
        added = rows.select(pl.struct("sku", "location").is_duplicated().sum()).item()
        self.tally.add("of bins, lots or places added up by item", added)

    def _add_unlabelled_rows(self, chunk: Chunk) -> None:
        """Add up an item's rows that no bin or lot tells apart, if they seem to be parts.

        A row that repeats another's stock may be a copy, and rows with dates may be the counts of
        several days. Those keep one bin, so that validation sets them aside.
        """
        has_dates = any("date" in matches(header, DEMAND_FILE) for header in self.columns.others)
        if has_dates or "due_date" in self.columns.fields:
            return
        place = ("sku", "location", "bin")
        is_extra = ~pl.struct(place).is_first_distinct() & pl.col("sku").is_not_null()
        is_empty = pl.all_horizontal(pl.col(_AMOUNTS).fill_null(0) == 0)
        is_part = is_extra & (pl.struct(*place, "on_hand").is_first_distinct() | is_empty)
        if not (rows := chunk.values.select(is_part.sum()).item()):
            return
        self.tally.add("added to an earlier row of the same item", rows)
        parts = chunk.values.filter(is_part, ~is_empty, (~is_empty).sum().over(place) > 1)
        if parts.height:
            sku, location = parts.select("sku", pl.col("location").fill_null("")).row(0)
            message = (
                f"{counted(parts.height, 'row')} ({units(parts['on_hand'].sum())}) added to an "
                f"earlier row of the same item, such as {item_name(sku, location)}, though no bin "
                "or lot tells them apart. If a column does, name it with --column bin=HEADER."
            )
            self.tally.say("an item's rows are distinct", message, parts.height)
        numbered = pl.format("{}\t{}", "bin", "line")
        chunk.values = chunk.values.with_columns(
            bin=pl.when(is_part).then(numbered).otherwise("bin")
        )

    def _count_repeats_once(self, chunk: Chunk) -> None:
        """Count an amount once if a report by bin repeats the item's total on each of its rows."""
        item = ("sku", "place")
        for name in ("on_order", "backorders", "reserved"):
            amount = pl.col(name).fill_null(0)
            split = chunk.values.filter(pl.len().over(item) > 1, amount.max().over(item) > 0)
            if split.is_empty() or split.select(amount.n_unique().over(item).max()).item() > 1:
                continue
            is_copied = split.select(*item, "bin", "on_hand").is_duplicated().all()
            if name not in chunk.headers or is_copied:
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
            self.tally.say(f"{name} is counted once", message, split.height)

    def _leave_unusable_out(self, chunk: Chunk) -> None:
        for is_off, reason in off_shelf(chunk, self):
            self._leave_out(chunk, is_off, reason)
        if found := expiry_dates(chunk, self):
            (header, days), today = found, self.settings.last_day
            is_past = (days < today).fill_null(False)
            expired = pl.when(is_past).then(pl.col("on_hand").clip(lower_bound=0)).otherwise(0.0)
            chunk.values = chunk.values.with_columns(expiry_date=days, expired=expired)
            self._leave_out(chunk, is_past, f"{header!r} is before {today}")

    def _leave_out(self, chunk: Chunk, is_off: pl.Series, reason: str) -> None:
        on_hand = chunk.values["on_hand"]
        is_off &= (on_hand != 0).fill_null(False)
        total = float(on_hand.filter(is_off).sum())
        self.tally.add(f"not counted as on hand, since {reason}", int(is_off.sum()), total)
        usable, reserved = pl.when(is_off).then(0.0).otherwise("on_hand"), pl.col("reserved")
        if "reserved" not in {*chunk.headers, *self.columns.roles.values()}:
            # The unusable units were inferred to be reserved, because they aren't available.
            # Don't subtract them twice.
            reserved = (reserved - pl.col("on_hand") + usable).clip(lower_bound=0)
        chunk.values = chunk.values.with_columns(on_hand=usable, reserved=reserved)

    def _warn_of_unused(self, chunk: Chunk) -> None:
        """Warn of unused numeric columns that could be a part of the inventory position."""
        doubtful = {}
        for header in self.columns.others:
            words = split_words(header)
            is_in_a_total = any(
                column.summed_headers_pattern and re.search(column.summed_headers_pattern, words)
                for column in STOCK_FILE.columns
                if not self.columns.is_named(column.name)
            )
            is_unrelated = says(words, "not a stock amount") or is_not_in_units(header)
            is_read = header in self.columns.roles or is_header(header, "any expiry")
            if is_read or is_in_a_total or is_unrelated:
                continue
            numbers, text = chunk.numbers(header), chunk.text(header)
            is_copy = numbers.equals(chunk.values["on_hand"]) or "sku" in matches(
                header, STOCK_FILE
            )
            if (numbers != 0).any() and 2 * numbers.count() > text.count() and not is_copy:
                doubtful[header] = float(numbers.abs().sum())
        if not doubtful:
            return
        remedy = "--column FIELD=HEADER, where FIELD is on_hand, on_order, reserved or backorders"
        # Of several such columns, one may be a part of another, so only a lone one is spelt out.
        for header in doubtful if len(doubtful) == 1 else ():
            for name, direction in (("on_order", "coming in"), ("reserved", "going out")):
                if says(split_words(header), direction):
                    named = (*chunk.headers.get(name, ()), header)
                    remedy = " ".join(option("column", name, [one]) for one in named)
        message = (
            f"The position leaves out the numbers under {with_units(doubtful)}. If they are stock "
            f"on hand, on order, reserved or owed, name all the headers of that amount: {remedy}."
        )
        self.tally.say("stock columns are used", message, len(doubtful))
