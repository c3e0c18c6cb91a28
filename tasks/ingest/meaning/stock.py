"""From the columns of a stock file to the parts of the position, each counted once.

The position is on hand + on order - reserved - backorders. A file may give totals of these too.
"""

import re

import polars as pl

from schemas.inputs import STOCK_FILE
from schemas.inputs.stock import AVAILABLE
from tasks.ingest.meaning.columns import is_header, option, word_set
from tasks.ingest.meaning.interpreter import Interpreter
from tasks.ingest.meaning.row_words import UNUSABLE_STOCK
from tasks.ingest.read import Chunk
from tasks.ingest.read.names import compact, matches, split_words
from tasks.runtime.findings import Finding, counted, quoted

# Words in the header of a number that can't be a part of the position.
_HARMLESS = (
    r"\b(id|no|nr|number|code|ean|upc|gtin|barcode|line|row|index|year|month|date|days?|weeks|age"
    r"|cost|price|value|valuation|amount|rate|retail|tax|vat|weight|volume|length|width|height|size"
    r"|min|max|minimum|maximum|reorder|re order|safety|target|level|moq|lead|pack|factor|sold|usage"
    r"|average|avg|shortage|opening|new|abc|class|category|group|supplier|vendor|company|phone"
    r"|precio|coste?o?|valor|importe|peso|minim[oa]|maxim[oa]|seguridad|codigo|prix|cout|valeur"
    r"|montant|poids|securite|prezzo|valore|preco|custo|per|pct|percent)\b"
    r"|preis|wert|kosten|gewicht|nummer|datum|mindest|melde|sicherheits|hochst|prijs|waarde"
)
_ON_HAND, _ON_ORDER, _RESERVED, _BACKORDERS = (
    pl.col(name).fill_null(0) for name in ("on_hand", "on_order", "reserved", "backorders")
)
_NEAR = 1e-3


class StockInterpreter(Interpreter):
    def apply(self, chunk: Chunk) -> Chunk:
        chunk = super().apply(chunk)
        on_hand = self._text(chunk, chunk.headers["on_hand"][0])
        unstocked = (on_hand.str.to_lowercase() == "not stocked").fill_null(False)
        self.tally.add("left out as not stocked", int(unstocked.sum()))
        chunk = chunk.filter(~unstocked)
        if chunk.values.is_empty():
            return chunk
        # A due date such as "TBC" is no reason to doubt the stock.
        chunk.values = chunk.values.with_columns(due_date_readable="line_readable")
        self._name_parts(chunk)
        if self._is_net(chunk):
            self._take_as_net(chunk)
        else:
            self._add_open_demand(chunk)
            self._heed_available(chunk)
        self._compare_with_projected(chunk)
        self._count_repeats_once(chunk)
        self._leave_unusable_out(chunk)
        self._warn_of_unused(chunk)
        return chunk

    def _name_parts(self, chunk: Chunk) -> None:
        """An item's rows add up if their bins, lots or unused locations differ."""
        parts = [
            header
            for header in self.columns.spare(chunk)
            if is_header(header, "lot", "stock status")
            or matches(header, STOCK_FILE).keys() & {"location", "bin"}
        ]
        places = [header for header in parts if "location" in matches(header, STOCK_FILE)]
        pooled = places[:1] if "location" not in chunk.headers else []
        for header in parts:
            self.columns.use(chunk, header, "bin or lot")
        names = [self._text(chunk, header).fill_null("") for header in parts]
        chunk.values = chunk.values.with_columns(
            bin=pl.concat_str(pl.col("bin").fill_null(""), *map(pl.lit, names), separator="\t"),
            place=self._text(chunk, pooled[0]) if pooled else pl.col("location"),
        )
        rows = chunk.values.select("sku", "location", "bin").drop_nulls("sku").unique()
        added = rows.select(pl.struct("sku", "location").is_duplicated().sum()).item()
        self.tally.add("of bins, lots or places added up by item", added)

    def _is_net(self, chunk: Chunk) -> bool:
        """Whether the stock comes from an "available" total. Odoo's `qty_available` is not one."""
        header = chunk.headers["on_hand"][0]
        return header != "qty_available" and _is_available(header)

    def _take_as_net(self, chunk: Chunk) -> None:
        header = chunk.headers["on_hand"][0]
        promised = [*chunk.headers.get("reserved", ()), *self.columns.find(chunk, "open demand")]
        if chunk.is_named_by_user("reserved") or not (promised or "backorders" in chunk.headers):
            return
        if "reserved" in chunk.headers:
            # Demand beyond what is reserved is not yet in the total.
            held = chunk.values["reserved"].fill_null(0)
            self._add_open_demand(chunk)
            chunk.values = chunk.values.with_columns(reserved=_RESERVED - held)
        # A total below zero has the backorders in it.
        owed = (_BACKORDERS + _ON_HAND.clip(upper_bound=0)).clip(lower_bound=0)
        chunk.values = chunk.values.with_columns(
            backorders=pl.when(_BACKORDERS > 0).then(owed).otherwise("backorders")
        )
        if promised:
            for other in promised:
                self.columns.use(chunk, other, "already in the available total")
            message = (
                f"{header!r} is taken to be net of {quoted(promised[:1])}, which is not taken off "
                f"again. If it isn't, add {option('column', 'reserved', promised[:1])}."
            )
            self._say(Finding("stock is counted once", "note", message, 1))

    def _add_open_demand(self, chunk: Chunk) -> None:
        headers = self.columns.find(chunk, "open demand")
        if not headers or self.columns.is_named("reserved"):
            return
        for header in headers:
            self.columns.use(chunk, header, "reserved")
        demand = pl.sum_horizontal(
            pl.lit(chunk.numbers(header)).abs().alias(header) for header in headers
        )
        reserved = pl.max_horizontal(_RESERVED, demand - _BACKORDERS)
        self._reserve(chunk, reserved, f"reserved by {quoted(headers)}")

    def _heed_available(self, chunk: Chunk) -> None:
        """It gives the reserved units if no column does, and is otherwise a check on them."""
        headers = (
            self.columns.find(chunk, "available")
            if self.columns.is_named("available")
            else [header for header in self.columns.spare(chunk) if _is_available(header)]
        )
        for header in headers[:1]:
            available = self._numbers(chunk, header)
            is_flag = available.drop_nulls().is_in([0.0, 1.0]).all()
            self.columns.use(chunk, header, "available")
            if not available.count() or (is_flag and (chunk.values["on_hand"] > 1).any()):
                return
            total = pl.lit(available)
            if "reserved" in {*chunk.headers, *self.roles.values()}:
                self._compare(chunk, header)
                return
            if self.columns.is_named("reserved"):
                return
            # Some systems count what is on order as available, and some take backorders off.
            has_orders = (available > chunk.values["on_hand"].clip(lower_bound=0)).any()
            gap = _ON_HAND + _ON_ORDER * int(has_orders) - total
            has_backorders = (total < 0) | (gap == _BACKORDERS)
            reserved = (gap - _BACKORDERS * has_backorders).clip(lower_bound=0)
            self._reserve(chunk, reserved, f"reserved, as on hand but not in {header!r}")
            self._compare(chunk, header)

    def _reserve(self, chunk: Chunk, reserved: pl.Expr, rule: str) -> None:
        before = chunk.values["reserved"].fill_null(0)
        kept = pl.when(_RESERVED < 0).then("reserved").otherwise(reserved)  # to be set aside
        chunk.values = chunk.values.with_columns(reserved=kept.round(6))
        added = chunk.values["reserved"].fill_null(0) - before
        self.tally.add(rule, int((added > 0).sum()), float(added.sum()))

    def _compare_with_projected(self, chunk: Chunk) -> None:
        for header in self.columns.find(chunk, "projected")[:1]:
            self.columns.use(chunk, header, "a check on the position")
            self._compare(chunk, header, is_position=True)

    def _compare(self, chunk: Chunk, header: str, *, is_position: bool = False) -> None:
        """Warn if a total of the file's own follows from no usual sum of the parts."""
        total = self._numbers(chunk, header)
        reserved = [_RESERVED, _RESERVED + _BACKORDERS]
        sums = [_ON_HAND + _ON_ORDER - taken for taken in reserved]
        if not is_position:
            sums += [_ON_HAND - taken for taken in reserved]
            sums += [part.clip(lower_bound=0) for part in sums]
        fits = pl.any_horizontal((part - total).abs() < _NEAR for part in sums)
        if not is_position and "reserved" in self.roles.values():
            fits |= pl.lit(total).is_between(_ON_HAND - _RESERVED, _ON_HAND)  # not all is held yet
        odd = chunk.values.filter(~fits, pl.col("on_hand").is_not_null())
        if odd.height:
            message = (
                f"On {counted(odd.height, 'row')}, such as line {odd['line'][0]}, {header!r} does "
                "not follow from the columns that were read, so a part of the position may be "
                "missing. Name it with --column on_order=HEADER or --column reserved=HEADER."
            )
            self._say(Finding(f"{header} adds up", "warning", message, odd.height))

    def _count_repeats_once(self, chunk: Chunk) -> None:
        """A report by bin may repeat the item's own total on each of its rows."""
        item = ("sku", "place")
        for name in ("on_order", "backorders", "reserved"):
            amount = pl.col(name).fill_null(0)
            split = chunk.values.filter(pl.len().over(item) > 1, amount.max().over(item) > 0)
            if split.is_empty() or split.select(amount.n_unique().over(item).max()).item() > 1:
                continue
            if name not in chunk.headers or split.select(*item, "bin").is_duplicated().all():
                continue
            # Units are reserved in a bin, but are not ordered for one.
            header, once = chunk.headers[name][0], name != "reserved"
            if once and not chunk.is_named_by_user(name):
                first = pl.struct(item).is_first_distinct()
                chunk.values = chunk.values.with_columns(pl.when(first).then(name).alias(name))
                said = f"counted once. To add them up, give {option('column', name, [header])}"
            elif not once:
                said = "added up. If it is the item's total, keep it on one row only"
            else:
                continue
            message = f"{header!r} is the same on all of an item's bins or lots, and is {said}."
            self._say(Finding(f"{name} is counted once", "warning", message, split.height))

    def _leave_unusable_out(self, chunk: Chunk) -> None:
        for header in self.columns.find(chunk, "stock status"):
            text = self._text(chunk, header)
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
                chunk.values = chunk.values.with_columns(on_hand=usable)

    def _warn_of_unused(self, chunk: Chunk) -> None:
        doubtful = []
        for header in self.columns.spare(chunk):
            words = split_words(header)
            is_in_a_total = any(
                column.summed_word and re.search(column.summed_word, words)
                for column in STOCK_FILE.columns
                if not self.columns.is_named(column.name)
            )
            if header in self.roles or is_in_a_total or re.search(_HARMLESS, words):
                continue
            numbers, text = self._numbers(chunk, header), self._text(chunk, header)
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
            self._say(Finding("stock columns are used", "warning", message, len(doubtful)))

    def _text(self, chunk: Chunk, header: str) -> pl.Series:
        text = chunk.text(header)
        return pl.Series(dtype=pl.String).clear(chunk.values.height) if text is None else text

    def _numbers(self, chunk: Chunk, header: str) -> pl.Series:
        found = chunk.numbers(header)
        return pl.Series(dtype=pl.Float64).clear(chunk.values.height) if found is None else found


def _is_available(header: str) -> bool:
    return compact(re.sub(r"[(\[].*", "", header)) in word_set(AVAILABLE)
