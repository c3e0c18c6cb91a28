"""Bring an item's terms of purchase to single units, from the row of its preferred supplier."""

import re

import polars as pl

from schemas.suites import holds
from tasks.ingest.header_names import split_words
from tasks.ingest.meaning.interpreter import Interpreter
from tasks.ingest.meaning.unit_names import (
    PIECE,
    UNITS,
    is_known,
    measure_of,
    stored_measure,
    stored_name,
)
from tasks.ingest.meaning.words import is_header, yes_or_no
from tasks.ingest.table import Chunk
from tasks.ingest.vocabulary import pattern
from tasks.runtime.findings import counted, quoted

_USUAL_PRICE_UNITS = [0.0, 1.0, 10.0, 12.0, 100.0, 144.0, 1000.0, 10_000.0]
_MOST_PACKS = 20
_PACK_CHECK = holds(
    "packs make whole units",
    f"pack_size is a fraction, and no {_MOST_PACKS} packs or fewer make a whole number of units",
    "pack_fits",
)


class TermsInterpreter(Interpreter):
    """The file comes as one chunk."""

    _units: pl.DataFrame | None = None

    def apply(self, chunk: Chunk) -> Chunk:
        chunk = self._preferred_rows(super().apply(chunk))
        self._price_per_unit(chunk)
        self._minimum_in_units(chunk, self._own_units(chunk))
        self._make_packs_whole(chunk)
        self._minimum_as_reorder_point(chunk)
        return chunk

    def item_units(self) -> pl.DataFrame | None:
        return self._units

    def _preferred_rows(self, chunk: Chunk) -> Chunk:
        """Of an item's rows, keep the one that is marked as preferred, or ranked first."""
        item = ("sku", "location")
        named = self.columns.is_named("preferred")
        for header in self.columns.find("preferred", "preferred", "supplier rank"):
            if not (named or chunk.values.select(item).is_duplicated().any()):
                break
            text = chunk.text(header)
            answers = {value: yes_or_no(value) for value in text.drop_nulls().unique()}
            is_flag = None not in answers.values() and not is_header(header, "supplier rank")
            if not (is_flag or named or is_header(header, "supplier rank")):
                continue  # it holds the preferred supplier's code
            yes = [value for value in answers if answers[value]]
            rank = ~text.is_in(yes).fill_null(False) if is_flag else chunk.numbers(header)
            rows = chunk.values.select(*item, rank=rank.cast(pl.Float64).fill_null(float("inf")))
            is_other = pl.col("rank") > pl.min("rank").over(item)
            dropped = rows.select(is_other & pl.col("sku").is_not_null()).to_series()
            if dropped.any():
                self.columns.use(header, "preferred")
                rule = f"left out, since {header!r} prefers another row of the same item"
                self.tally.add(rule, int(dropped.sum()))
                chunk = chunk.filter(~dropped)
        return chunk

    def _price_per_unit(self, chunk: Chunk) -> None:
        if not (prices := self.columns.fields.get("unit_cost")):
            return
        if headers := self.columns.find("price_unit", "price unit"):
            header, text = headers[0], chunk.text(headers[0])
            sizes = {name: _pieces_in(name) for name in text.drop_nulls().unique()}
            by_name = text.replace_strict(sizes, default=None, return_dtype=pl.Float64)
            per = chunk.numbers(header).fill_null(by_name.cast(pl.Float64))
            if not (self.columns.is_named("price_unit") or self._is_price_unit(header, per)):
                return
            self.columns.use(header, "price_unit")
        elif found := re.search(pattern("price for"), split_words(prices[0].replace("/", " per "))):
            header, per = prices[0], pl.repeat(float(found[1]), chunk.values.height, eager=True)
        else:
            return
        divided = ((per > 1) & (chunk.values["unit_cost"] > 0)).fill_null(False)
        cost = pl.col("unit_cost")
        chunk.values = chunk.values.with_columns(pl.when(divided).then(cost / per).otherwise(cost))
        self.tally.add(
            f"with unit_cost divided to give one unit's, by {header!r}", int(divided.sum())
        )

    def _is_price_unit(self, header: str, per: pl.Series) -> bool:
        """Whether a column counts units. "Price/Unit" and Odoo's `price_unit` are prices."""
        if "/" in header or (per != per.round()).any():
            return False
        if 2 * per.is_in(_USUAL_PRICE_UNITS).sum() >= per.count():
            return True
        remedy = self.columns.option("column", "price_unit", header)
        message = (
            f"{header!r} is not used, since its values don't look like numbers of units. If "
            f"unit_cost is for that many, add {remedy}."
        )
        self.tally.say("prices are for one unit", message, per.count())
        return False

    def _own_units(self, chunk: Chunk) -> pl.Series:
        """The unit in which each item is stocked, or null. Other files are converted to it."""
        headers = self.columns.find("unit", "base unit", "unit", "any unit")
        if not headers:
            return pl.Series(dtype=pl.String).clear(chunk.values.height)
        header = min(headers, key=lambda header: not is_header(header, "base unit"))
        text = chunk.text(header)
        names = {n: stored_name(*measure_of(n)) for n in text.drop_nulls().unique() if is_known(n)}
        own = text.replace_strict(names, default=None, return_dtype=pl.String).cast(pl.String)
        if names:
            self.columns.use(header, "unit")
            units = chunk.values.select("sku", unit=own).drop_nulls().unique()
            self._units = units.filter(pl.col("sku").is_unique())
        return own

    def _minimum_in_units(self, chunk: Chunk, own: pl.Series) -> None:
        """Convert a minimum order that is in the unit of purchase, as 10 dozens are 120."""
        columns, minimum = self.columns, pl.col("min_order")
        headers = columns.find("purchase_unit", "purchase unit")
        if not headers or "min_order" not in columns.fields:
            return
        header = headers[0]
        columns.use(header, "purchase_unit")
        rows = chunk.values.select(minimum, bought=chunk.text(header), own=own.fill_null(PIECE))
        pairs = rows.select("bought", "own").drop_nulls().unique()
        ratios = pl.Series([_ratio(*pair) for pair in pairs.iter_rows()], dtype=pl.Float64)
        pairs, ratio = pairs.with_columns(ratio=ratios), pl.col("ratio")
        rows = rows.join(pairs, ("bought", "own"), "left", maintain_order="left")
        # A minimum of 24 in boxes of 12 may well be in units already.
        is_whole_packs = (ratio > 1) & (minimum % ratio == 0)
        is_doubtful = (minimum > 0) & pl.col("bought").is_not_null()
        is_doubtful &= ratio.is_null() | is_whole_packs
        converts = rows.select((minimum > 0) & (ratio != 1) & ~is_doubtful).to_series()
        converted = pl.when(converts).then(minimum * rows["ratio"]).otherwise(minimum)
        chunk.values = chunk.values.with_columns(converted)
        self.tally.add(f"with min_order converted to units, by {header!r}", int(converts.sum()))
        if (doubtful := rows.filter(is_doubtful)).height:
            message = (
                f"On {counted(doubtful.height, 'row')}, min_order is read as units, though "
                f"{header!r} is {quoted(sorted(set(doubtful['bought'])))}. If it is in units, add "
                f"{columns.option('column', 'purchase_unit', 'none')}. If not, write it in units."
            )
            self.tally.say("minimum orders are in units", message, doubtful.height)

    def _minimum_as_reorder_point(self, chunk: Chunk) -> None:
        """SAP and Odoo order only below their minimum. Their exports write 0 for none."""
        headers = self.columns.fields.get("current_reorder_point")
        if headers and is_header(headers[0], "exclusive minimum"):
            minimum = pl.col("current_reorder_point")
            lowered = pl.when(minimum > 0).then(minimum.ceil() - 1).when(minimum < 0).then(minimum)
            chunk.values = chunk.values.with_columns(lowered)
            self.tally.add(
                f"with current_reorder_point one below {headers[0]!r}, since the ERP orders only "
                "below that",
                int((chunk.values["current_reorder_point"] >= 0).sum()),
            )

    def _make_packs_whole(self, chunk: Chunk) -> None:
        """Orders are in whole units, so packs of 2.5 are bought two at a time, as 5 units."""
        packs = chunk.values["pack_size"]
        fractions = packs.filter((packs > 0) & packs.is_finite() & (packs != packs.round()))
        whole = {pack: _whole_multiple(pack) for pack in fractions.unique(maintain_order=True)}
        unfit = [pack for pack, units in whole.items() if units is None]
        self._check(chunk, _PACK_CHECK, ~packs.is_in(unfit).fill_null(False))
        if fitted := {pack: units for pack, units in whole.items() if units}:
            chunk.values = chunk.values.with_columns(pl.col("pack_size").replace(fitted))
            pack, units = next(iter(fitted.items()))
            self.tally.add(
                "with a fraction in pack_size: orders are whole packs that make whole units, "
                f"so packs of {pack:g} come in multiples of {units:g}",
                int(packs.is_in(list(fitted)).sum()),
            )


def _pieces_in(name: str) -> float | None:
    """The pieces in a price unit that is written as "per 100", "100 pcs" or "dozen"."""
    name = re.sub(r"(?i)^(per|pro|je|por|par|/) ?", "", name)
    measure, size = (PIECE, float(name)) if name.isdecimal() else measure_of(name)
    return size if measure == PIECE else None


def _ratio(bought: str, own: str) -> float | None:
    (measure, size), (own_measure, own_size) = measure_of(bought), stored_measure(own)
    if measure == own_measure:
        return size / own_size
    # An item that is bought by weight or length, and has no other unit, is stocked so too.
    return None if measure in UNITS["outer_packs"] else 1.0


def _whole_multiple(pack: float) -> float | None:
    """The fewest whole units that some number of packs makes. A third may be written as 0.333."""
    for count in range(1, _MOST_PACKS + 1):
        units = round(pack * count)
        if units and abs(pack - units / count) < 5e-4:
            return float(units)
    return None
