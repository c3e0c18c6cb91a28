"""Convert each item's quantities to one unit of measure, and mark the rows that can't be."""

import re
from functools import cache, lru_cache

import polars as pl

from schemas.suites import holds
from tasks.ingest.header_names import compact, plain_words
from tasks.ingest.meaning.columns import Columns, is_header, word_set
from tasks.ingest.meaning.headers import HEADERS
from tasks.ingest.meaning.interpreter import Tally
from tasks.ingest.meaning.unit_words import AS_ENTERED, MEASURES, PACKS, PIECE
from tasks.ingest.table import Chunk

UNIT_CHECK = holds(
    "each item has one unit",
    "its unit is not its item's, and nothing converts it (--column factor=HEADER names a "
    "conversion factor; --column unit=none adds the quantities as they are)",
    "unit_fits",
)
_MOSTLY = 0.9
_AREA_OR_VOLUME = r"([mcdk]?m|ft|in|yd)[23]"


class Units:
    """Converts a row by its base quantity, or else its factor, or else the name of its unit."""

    def __init__(self, columns: Columns, tally: Tally) -> None:
        self._columns = columns
        self._tally = tally
        self._own = pl.DataFrame(
            schema={"sku": pl.String, "own": pl.String, "own_size": pl.Float64}
        )

    def of_items(self) -> pl.DataFrame:
        """The `unit` that each `sku` was brought to, where the file names one."""
        size = (
            pl.when(pl.col("own_size") != 1)
            .then(pl.format("{} × ", "own_size"))
            .otherwise(pl.lit(""))
        )
        return self._own.select("sku", unit=size.str.replace(r"\.0 ", " ") + pl.col("own"))

    def convert(
        self, chunk: Chunk, *, is_remainder: bool = False
    ) -> tuple[pl.Series, pl.Series] | None:
        """The converted quantities, and whether each could be converted. None if the file has no
        units.

        `is_remainder` says that each quantity is the undelivered part of an order line. The base
        quantity is then that of the whole line, so it is not used.
        """
        found = self._find(chunk)
        if is_remainder and not self._columns.is_named("base_quantity"):
            found.pop("base_quantity", None)
        if not found.keys() & {"unit", "factor", "base_quantity"}:
            return None
        rows = self._rows(chunk, found)
        if "base_quantity" in found and not self._is_base(rows, found["base_quantity"]):
            del found["base_quantity"]
            rows = rows.with_columns(base_quantity=pl.lit(None, pl.Float64))
        for role, header in found.items():
            self._columns.use(chunk, header, role.replace("_", " "))
        rows = self._with_own_units(rows)
        quantity, measure, size = pl.col("quantity"), pl.col("measure"), pl.col("size")
        # A blank factor is filled from the item's other rows with the same unit.
        given = pl.col("given").fill_null(pl.col("given").median().over("sku", "measure", "size"))
        is_plain = measure.is_null() | (quantity == 0) | quantity.is_null()
        ratio = pl.coalesce(
            pl.when(measure.is_null()).then("given").otherwise(given),
            pl.when(is_plain).then(1.0),
            pl.when(measure == pl.col("own")).then(size / pl.col("own_size")),
            pl.when(pl.col("own") == PIECE).then(_positive("pack_factor") / pl.col("own_size")),
        )
        rows = rows.select(quantity, ratio=ratio)
        changed = rows.filter(pl.col("ratio") != 1, quantity != 0)
        by = next((found[r] for r in ("base_quantity", "factor", "unit") if r in found), "")
        total = float((changed["quantity"] * changed["ratio"]).abs().sum())
        self._tally.add(f"converted to their items' units, by {by!r}", changed.height, total)
        converted = (rows["quantity"] * rows["ratio"].fill_null(1)).round(9)
        return converted, rows["ratio"].is_not_null()

    def _find(self, chunk: Chunk) -> dict[str, str]:
        columns, headers = self._columns, chunk.headers.get("quantity", [""])
        as_entered = bool(re.search(AS_ENTERED, plain_words(headers[0])))
        units = ("unit", "any unit", "entry unit") if as_entered else ("unit", "any unit")
        lists = {
            "unit": units,
            "base_unit": ("base unit",),
            "factor": ("factor",),
            "divisor": ("divisor",),
            "pack_factor": ("pack factor",),
            "base_quantity": ("base quantity", "any base quantity"),
        }
        found = {
            role: header
            for role, names in lists.items()
            for header in reversed(columns.find(chunk, role, *names))
            if role != "unit" or self._holds_units(chunk, header)
        }
        is_base = is_header(headers[0], "any base quantity") or any(
            compact(header) in _base_headers() or plain_words(header).endswith(" base")
            for header in headers
        )
        is_off = columns.is_named("unit") and "unit" not in found
        if is_base or is_off or self._is_item_ledger(chunk, found):
            return {role: header for role, header in found.items() if columns.is_named(role)}
        return found

    def _is_item_ledger(self, chunk: Chunk, found: dict[str, str]) -> bool:
        """Whether the file is an item ledger, whose quantities are in base units whatever unit is
        shown.
        """
        if not any(is_header(header, "item ledger") for header in chunk.all_headers):
            return False
        factors = chunk.numbers(found["factor"]) if "factor" in found else None
        if factors is None:
            return "base_quantity" not in found and is_header(found.get("unit", ""), "ledger unit")
        packs = (chunk.values["quantity"].abs() / factors).filter(factors > 1)
        return bool(((packs - packs.round()).abs() < 1e-4).sum() >= _MOSTLY * packs.count())

    def _holds_units(self, chunk: Chunk, header: str) -> bool:
        if self._columns.is_named("unit") or not is_header(header, "any unit"):
            return True
        text = chunk.text(header)
        counts = [] if text is None else text.drop_nulls().value_counts().rows()
        known = sum(rows for name, rows in counts if _is_known(name))
        return 2 * known >= sum(rows for _, rows in counts) > 0

    def _rows(self, chunk: Chunk, found: dict[str, str]) -> pl.DataFrame:
        rows = chunk.values.select("sku", "quantity")
        for role in ("factor", "divisor", "pack_factor", "base_quantity"):
            numbers = chunk.numbers(found[role]) if role in found else None
            rows = rows.with_columns(pl.lit(numbers, pl.Float64).alias(role))
        for role, prefix in (("unit", ""), ("base_unit", "base_")):
            text = chunk.text(found[role]) if role in found else None
            names = [] if text is None else text.drop_nulls().unique().to_list()
            for part, (name, dtype) in enumerate((("measure", pl.String), ("size", pl.Float64))):
                sizes = {unit: measure_of(unit)[part] for unit in names}
                column = pl.lit(None, dtype)
                if sizes:
                    column = pl.lit(text).replace_strict(sizes, default=None, return_dtype=dtype)
                rows = rows.with_columns(column.alias(prefix + name))
        return rows

    def _is_base(self, rows: pl.DataFrame, header: str) -> bool:
        """Whether a column such as "Stock qty" is the quantity in base units, and not the stock on
        hand.

        It is if its values are a steady multiple of the quantity.
        """
        if self._columns.is_named("base_quantity") or not is_header(header, "any base quantity"):
            return True
        ratio = (pl.col("base_quantity") / pl.col("quantity")).abs().round(3)
        unit = ("sku", "measure", "size", "factor")
        in_pieces = (
            (pl.col("measure") == PIECE) & (pl.col("size") == 1) & pl.col("factor").is_null()
        )
        expected = pl.when(in_pieces).then(1.0).otherwise(_positive("factor").round(3))
        rows = rows.filter(pl.col("quantity") != 0, pl.coalesce("measure", "factor").is_not_null())
        fits = rows.select(ratio == expected.fill_null(ratio.median().over(unit))).to_series()
        return fits.sum() >= _MOSTLY * fits.count() > 0

    def _with_own_units(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Add the unit to convert each item to: its base unit, or else the piece, or else its
        commonest.
        """
        ratio = (pl.col("base_quantity") / pl.col("quantity")).abs()
        given = pl.coalesce(
            pl.when(ratio.is_finite() & (ratio > 0)).then(ratio),
            _positive("factor") / _positive("divisor").fill_null(1),
        )
        rows = rows.with_columns(given=given)
        is_own = pl.col("given").is_null() | (pl.col("given") == 1)
        is_base = pl.col("base_measure").is_not_null()
        # Where factors lead to a unit that no row names, it is taken to be the piece.
        candidates = rows.filter(pl.col("quantity") != 0).select(
            "sku",
            own=pl.coalesce(
                "base_measure", pl.when(is_own).then("measure").otherwise(pl.lit(PIECE))
            ),
            own_size=pl.coalesce("base_size", pl.when(is_own).then("size").otherwise(1.0)),
            sure=is_base | pl.col("given").is_not_null(),
        )
        best = (
            candidates.drop_nulls("own")
            .group_by("sku", "own", "own_size")
            .agg(pl.col("sure").any(), pl.len())
            .with_columns(piece=(pl.col("own") == PIECE) & (pl.col("own_size") == 1))
            .sort("sure", "piece", "len", "own", "own_size", descending=True)
        )
        self._own = pl.concat([self._own, best.select(self._own.columns)]).unique(
            "sku", keep="first"
        )
        return rows.join(self._own, on="sku", how="left", maintain_order="left")


def _positive(name: str) -> pl.Expr:
    return pl.when(pl.col(name) > 0).then(name)


def _base_headers() -> frozenset[str]:
    return word_set(HEADERS["base quantity"])


@cache
def _index() -> dict[str, tuple[str, float]]:
    sizes = MEASURES | {(pack, 1): names for pack, names in PACKS.items()}
    return {word: (key[0], float(key[1])) for key in sizes for word in word_set(sizes[key])}


def _is_known(unit: str) -> bool:
    return measure_of(unit)[0] in {measure for measure, _ in _index().values()}


@lru_cache(maxsize=4096)
def measure_of(unit: str) -> tuple[str, float]:
    """What a unit measures, and how much of it: "Box of 12" is 12 pieces."""
    index = _index()
    if compact(unit) in index:
        return index[compact(unit)]
    if re.fullmatch(_AREA_OR_VOLUME, compact(unit)):
        return compact(unit), 1.0
    numbers = re.findall(r"\d+", unit)
    names = [
        index.get(compact(word), ("", 1.0))
        for word in re.findall(r"[^\W\d]+", plain_words(unit))
        if word not in ("of", "de", "da", "di", "van", "a", "zu", "mit", "com", "x", "er")
    ]
    measures = [name for name in names if name[0] not in PACKS]
    if len(numbers) == 1 and int(numbers[0]) and names and len(measures) <= 1:
        measure, size = measures[0] if measures else (PIECE, 1.0)
        if measure:
            return measure, size * int(numbers[0])
    return compact(unit), 1.0
