"""Bring each item's rows to one unit of measure, and mark the rows that can't be.

The demand file sets an item's unit. Every other file is converted to that, or else to the unit in
the item file, or else to pieces.
"""

from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

from schemas.suites import holds
from tasks.ingest.meaning.columns import Columns
from tasks.ingest.meaning.passes import Survey
from tasks.ingest.meaning.tally import Tally, with_units
from tasks.ingest.meaning.unit_columns import unit_headers
from tasks.ingest.meaning.unit_names import (
    PIECE,
    UNITS,
    is_known,
    measure_of,
    stored_measure,
    stored_name,
)
from tasks.ingest.meaning.words import is_header
from tasks.ingest.table import Chunk

UNIT_CHECK = holds(
    "each item has one unit",
    "its unit is not its item's, and nothing converts it (--column factor=HEADER names a "
    "conversion factor; --column unit=none adds the quantities as they are)",
    "unit_fits",
)
_MOSTLY = 0.9
_PAIR = 2  # goods that come in pairs are also sold in pairs
_TEXTS, _NUMBERS = ("unit", "base_unit"), ("factor", "divisor", "pack_factor", "base_quantity")
_KEYS = ("sku", *_TEXTS, *_NUMBERS, "is_zero")
_UNIT = ("sku", "measure", "size")
_MEASURE, _SIZE, _OWN, _OWN_SIZE = map(pl.col, ("measure", "size", "own", "own_size"))


@dataclass(frozen=True)
class Conversion:
    """A row is converted by its base quantity, or else its factor, or else the name of its unit."""

    headers: dict[str, str]  # by role
    table: pl.DataFrame  # the `ratio` for each set of `_KEYS` in the file
    of_items: pl.DataFrame  # the `unit` that each `sku` is brought to, where the file names one

    @classmethod
    def survey(
        cls,
        rows: Survey,
        columns: Columns,
        tally: Tally,
        planned_units: Callable[[], pl.DataFrame | None],
        *,
        is_remainder: bool = False,
    ) -> "Conversion | None":
        """None if the file has no units.

        `is_remainder` says that each quantity is the undelivered part of an order line. The base
        quantity is then that of the whole line, so it is not used.
        """
        headers = unit_headers(columns, is_remainder=is_remainder)
        if not headers.keys() & {"unit", "factor", "base_quantity"}:
            return None
        table = _summed(pl.concat(_summed(_keys(chunk, headers)) for chunk in rows()))
        trusted = _trusted(table, headers, columns)
        if not trusted.keys() & {"unit", "factor", "base_quantity"}:
            return None
        for role, header in trusted.items():
            columns.use(header, role.replace("_", " "))
        unused = (pl.lit(None, table.schema[role]).alias(role) for role in headers.keys() - trusted)
        table = _with_measures(_summed(table.with_columns(unused)))
        if columns.kind.is_history:
            table = _with_ratios(table)
        else:
            table = _with_ratios(_with_targets(table, planned_units()))
            table = _settle_doubts(table, trusted.get("unit", ""), columns, tally)
        changed = table.filter(pl.col("ratio") != 1, ~pl.col("is_zero"))
        by = next(trusted[role] for role in ("base_quantity", "factor", "unit") if role in trusted)
        total = float((changed["units"] * changed["ratio"]).sum())
        tally.add(f"converted to their items' units, by {by!r}", int(changed["rows"].sum()), total)
        own = table.select("sku", "own", "own_size").drop_nulls().unique()
        names = [(*unit, stored_name(*unit)) for unit in own.drop("sku").unique().iter_rows()]
        schema = {"own": pl.String, "own_size": pl.Float64, "unit": pl.String}
        own = own.join(pl.DataFrame(names, schema, orient="row"), ("own", "own_size"))
        return cls(trusted, table.select(*_KEYS, "ratio"), own.select("sku", "unit"))

    def ratios(self, chunk: Chunk) -> pl.Series:
        """What to multiply each row by. Null if it can't be converted."""
        keys = _keys(chunk, self.headers)
        return keys.join(self.table, _KEYS, "left", nulls_equal=True, maintain_order="left")[
            "ratio"
        ]


def _keys(chunk: Chunk, headers: dict[str, str]) -> pl.DataFrame:
    """What decides each row's ratio. `base_quantity` is given as a multiple of the quantity."""
    quantity = pl.col("quantity")
    if "on_hand" in chunk.values:
        others = pl.sum_horizontal("on_order", "reserved", "backorders")
        quantity = pl.when(pl.col("on_hand") != 0).then("on_hand").otherwise(others)
    cells = {
        role: pl.lit(read(headers[role]) if role in headers else None, dtype)
        for roles, read, dtype in (
            (_TEXTS, chunk.text, pl.String),
            (_NUMBERS, chunk.numbers, pl.Float64),
        )
        for role in roles
    }
    rows = chunk.values.select("sku", units=quantity.abs().fill_null(0).fill_nan(0), **cells)
    multiple, packs = (
        pl.col("base_quantity").abs() / pl.col("units"),
        pl.col("units") / pl.col("factor"),
    )
    return rows.with_columns(
        base_quantity=pl.when(multiple.is_finite()).then(multiple),
        is_zero=pl.col("units") == 0,
        rows=pl.lit(1, pl.Int64),
        whole_packs=((packs - packs.round()).abs() < 1e-4).cast(pl.Int64),
    )


def _summed(keys: pl.DataFrame) -> pl.DataFrame:
    return keys.group_by(_KEYS).agg(pl.sum("rows", "units", "whole_packs"))


def _trusted(table: pl.DataFrame, headers: dict[str, str], columns: Columns) -> dict[str, str]:
    """The headers whose values bear out what they suggest."""
    found = dict(headers)

    def is_vague(role: str, header_list: str) -> bool:
        return not columns.is_named(role) and is_header(found.get(role, ""), header_list)

    if is_vague("unit", "any unit"):
        names = table.group_by("unit").agg(pl.sum("rows")).drop_nulls()
        known = sum(rows for name, rows in names.iter_rows() if is_known(name))
        if not 2 * known >= names["rows"].sum() > 0:
            del found["unit"]
            table = table.with_columns(unit=pl.lit(None, pl.String))
    if _is_item_ledger(table, found, columns):
        return {role: header for role, header in found.items() if columns.is_named(role)}
    if is_vague("base_quantity", "any base quantity") and not _is_steady_multiple(table):
        del found["base_quantity"]
    return found


def _is_item_ledger(table: pl.DataFrame, found: dict[str, str], columns: Columns) -> bool:
    """Whether the file is an item ledger, which is in base units whatever unit it shows."""
    if not any(is_header(header, "item ledger") for header in columns.all):
        return False
    if "factor" not in found:
        return "base_quantity" not in found and is_header(found.get("unit", ""), "ledger unit")
    packs = table.filter(pl.col("factor") > 1)
    return bool(packs["whole_packs"].sum() >= _MOSTLY * int(packs["rows"].sum()))


def _is_steady_multiple(table: pl.DataFrame) -> bool:
    """Whether a column such as "Stock qty" is the quantity in base units, and not the stock."""
    multiple = pl.col("base_quantity").round(3)
    in_pieces = (_MEASURE == PIECE) & (_SIZE == 1) & pl.col("factor").is_null()
    expected = pl.when(in_pieces).then(1.0).otherwise(_positive("factor").round(3))
    table = _with_measures(table).filter(
        multiple.is_not_null(), _MEASURE.is_not_null() | pl.col("factor").is_not_null()
    )
    usual = _commonest(multiple).over(*_UNIT, "factor")
    fitting = table.filter(multiple == expected.fill_null(usual))
    return bool(fitting["rows"].sum() >= _MOSTLY * int(table["rows"].sum()) > 0)


def _with_measures(table: pl.DataFrame) -> pl.DataFrame:
    """Add what the names of the units say, and the ratio that the file has `given`."""
    return table.with_columns(
        *_measures(table["unit"], measure_of, "measure", "size"),
        *_measures(table["base_unit"], measure_of, "target", "target_size"),
        given=pl.coalesce(
            _positive("base_quantity"), _positive("factor") / _positive("divisor").fill_null(1)
        ),
    )


def _measures(
    names: pl.Series, parse: Callable[[str], tuple[str, float]], *titles: str
) -> list[pl.Series]:
    parsed = {name: parse(name) for name in names.drop_nulls().unique()}
    return [
        names.replace_strict(
            {name: parts[n] for name, parts in parsed.items()}, default=None, return_dtype=dtype
        )
        .cast(dtype)
        .alias(titles[n])
        for n, dtype in enumerate((pl.String, pl.Float64))
    ]


def _with_targets(table: pl.DataFrame, planned: pl.DataFrame | None) -> pl.DataFrame:
    """Aim each row at its base unit, or else its item's, or else the piece if it can be."""
    names = dict(planned.select("sku", "unit").iter_rows()) if planned is not None else {}
    own = table["sku"].replace_strict(names, default=None, return_dtype=pl.String).cast(pl.String)
    measure, size = _measures(own, stored_measure, "target", "target_size")
    is_countable = ((_MEASURE == PIECE) & (_SIZE > _PAIR)) | (
        _MEASURE.is_in(UNITS["outer_packs"]) & (pl.col("pack_factor") > 0)
    )
    target = pl.coalesce("target", measure)
    return table.with_columns(
        is_assumed=target.is_null() & pl.col("given").is_null(),
        target=pl.coalesce(target, pl.when(is_countable).then(pl.lit(PIECE))),
        target_size=pl.coalesce("target_size", size, pl.when(is_countable).then(1.0)),
    )


def _with_ratios(table: pl.DataFrame) -> pl.DataFrame:
    """Add each item's `own` unit, and each row's `ratio` to it.

    That unit is the item's target, or else the piece, or else its commonest.
    """
    given = pl.col("given")
    is_own = given.is_null() | (given == 1)
    # Where factors lead to a unit that no row names, it is taken to be the piece.
    candidates = table.filter(~pl.col("is_zero")).select(
        "sku",
        "rows",
        own=pl.coalesce("target", pl.when(is_own).then(_MEASURE).otherwise(pl.lit(PIECE))),
        own_size=pl.coalesce("target_size", pl.when(is_own).then(_SIZE).otherwise(1.0)),
        sure=pl.col("target").is_not_null() | given.is_not_null(),
    )
    best = (
        candidates.drop_nulls("own")
        .group_by("sku", "own", "own_size")
        .agg(pl.col("sure").any(), pl.sum("rows"))
        .with_columns(piece=(_OWN == PIECE) & (_OWN_SIZE == 1))
        .sort("sure", "piece", "rows", "own", "own_size", descending=True)
        .unique("sku", keep="first")
    )
    table = table.join(best.select("sku", "own", "own_size"), "sku", "left")
    ratio = pl.coalesce(
        given,
        # A blank factor is filled from the item's other rows with the same unit.
        pl.when(_MEASURE.is_not_null()).then(_commonest(given).over(_UNIT)),
        pl.when(_MEASURE.is_null() | pl.col("is_zero")).then(1.0),
        pl.when(_MEASURE == _OWN).then(_SIZE / _OWN_SIZE),
        pl.when(_OWN == PIECE).then(_positive("pack_factor") / _OWN_SIZE),
    )
    return table.with_columns(ratio=ratio)


def _settle_doubts(
    table: pl.DataFrame, header: str, columns: Columns, tally: Tally
) -> pl.DataFrame:
    """Warn where an item's unit was assumed, or its rows are all in a pack of unknown size.

    Such packs count as they are, since the item may be planned in them.
    """
    ratio, counts = pl.col("ratio"), ~pl.col("is_zero") & _MEASURE.is_not_null()
    is_alone = _MEASURE.filter(counts).n_unique().over("sku") == 1
    is_assumed = pl.col("is_assumed") & counts
    unconverted = (ratio.is_null() & is_alone) | (
        is_assumed & (ratio == 1) & _MEASURE.is_in(UNITS["outer_packs"])
    )
    as_they_are = columns.option("column", "unit", "none")
    doubts = {
        "units can be converted": (
            unconverted,
            "whose size in their items' own units is not known, so each counts as 1",
            f"Name a conversion factor with {columns.option('column', 'factor', 'HEADER')}",
        ),
        "items' units are known": (
            is_assumed & (ratio != 1),
            "which were converted to pieces, though no file says what their items are planned in",
            "Give the item file a column `unit`",
        ),
    }
    for check, (is_doubtful, doubt, remedy) in doubts.items():
        if (rows := table.filter(is_doubtful)).height:
            amounts = dict(rows.group_by("unit").agg(pl.sum("units")).iter_rows())
            message = (
                f"{header!r} has {with_units(amounts)}, {doubt}. {remedy}. If the items are "
                f"planned in those units, add {as_they_are}."
            )
            tally.say(check, message, int(rows["rows"].sum()))
    return table.with_columns(ratio=pl.when(unconverted).then(1.0).otherwise(ratio))


def _positive(name: str) -> pl.Expr:
    return pl.when(pl.col(name) > 0).then(name)


def _commonest(values: pl.Expr) -> pl.Expr:
    """The value on the most rows, and the larger of two that tie."""
    return values.sort_by(pl.col("rows"), values).drop_nulls().last()
