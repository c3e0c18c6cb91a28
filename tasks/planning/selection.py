"""Choose items by their columns and classes, for `[[rule]]` and `--where` alike."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import NamedTuple

import polars as pl

from schemas.errors import UsageError
from schemas.inputs import ITEM_FILE
from schemas.settings.rules import Where
from schemas.units import parse_share
from tasks.ingest.header_names import matches, positions_named
from tasks.runtime.findings import quoted
from warehouse.database import Database

CLASSES = ("pattern", "volume_class", "value_class")
_IN_ORDER = "ORDER BY sku, location"


class Choice(NamedTuple):
    is_chosen: pl.Series  # for each item, in the order of `items`
    absent: list[str]  # a sentence for each column in which some value belongs to no item

    @property
    def why_empty(self) -> str:
        return " ".join(self.absent) or "No item has all of those values."


class Selector:
    """`classes` gives one of `CLASSES` by name. By default they are those of `demand_profile`."""

    def __init__(
        self, database: Database, classes: Callable[[str], pl.Series] | None = None
    ) -> None:
        self._database = database
        self._classes = classes or (lambda name: self._read(name, "demand_profile"))
        names = database.run_text("SELECT DISTINCT name FROM item_attributes ORDER BY name")
        self._attributes = names["name"].to_list()
        self._column = cache(self._find_column)

    def choose(self, where: Where) -> Choice:
        """An item must have one of the values, in every column."""
        chosen = self._database.run_text("SELECT true FROM items").to_series()
        for name, values in where.items():
            chosen &= _is_among(self._column(name), values)
        return Choice(chosen, self._absent(where))

    def _absent(self, where: Where) -> list[str]:
        sentences = []
        for name, values in where.items():
            present = self._column(name).unique().sort(nulls_last=True)
            parts = [
                part.strip()
                for value in values
                for part in ([value] if _has(present, value) else value.split(","))
            ]
            if missing := [part for part in parts if not _has(present, part)]:
                known = present.drop_nulls().to_list()
                others = f"The values are {quoted(known)}" if known else "It is blank for all"
                sentences.append(f"No item has {quoted(missing)} as its {name}. {others}.")
        return sentences

    def _find_column(self, name: str) -> pl.Series:
        # The user's own column comes first, as it may well be called "Pattern" or "Value class".
        if found := positions_named(name, self._attributes):
            query = (
                "SELECT value FROM items LEFT JOIN (FROM item_attributes WHERE name = $name) "
                f"USING (sku, location) {_IN_ORDER}"
            )
            return self._database.run_text(query, name=self._attributes[found[0]]).to_series()
        if found := positions_named(name, CLASSES):
            return self._classes(CLASSES[found[0]])
        if fields := matches(name, ITEM_FILE):
            return self._read(min(fields, key=lambda field: fields[field].rank), "items")
        fields_listed = ", ".join(f'"{column.name}"' for column in ITEM_FILE.columns)
        counts = self._database.run_text(
            f"SELECT count(COLUMNS(*)) FROM (SELECT {fields_listed} FROM items)"
        )
        given = [field for field, count in counts.row(0, named=True).items() if count]
        raise UsageError(
            f"There is no column {name!r} to choose items by. The columns are "
            f"{', '.join([*CLASSES, *self._attributes, *given])}."
        )

    def _read(self, column: str, table: str) -> pl.Series:
        return self._database.run_text(f'SELECT "{column}" FROM {table} {_IN_ORDER}').to_series()


def _has(cells: pl.Series, value: str) -> bool:
    return bool(_is_among(cells, [value], split=False).any())


def _is_among(cells: pl.Series, values: list[str], *, split: bool = True) -> pl.Series:
    """Text is compared without case, except for codes. An empty value stands for a blank cell."""
    if split:  # a comma may be part of one value, or stand between two
        values = [*values, *(part for value in values for part in value.split(",") if part.strip())]
    values = [value.strip() for value in values]
    if cells.dtype.is_numeric():
        numbers = []
        for value in values:
            with suppress(ValueError):
                numbers.append(parse_share(value) if cells.name == "target" else float(value))
        found = cells.cast(pl.Float64).is_in(pl.Series(numbers, dtype=pl.Float64).implode())
        return found.fill_null("" in values)
    text = cells.cast(pl.String).fill_null("")
    if cells.name == "sku":
        return text.is_in(values)
    return text.str.to_lowercase().is_in([value.lower() for value in values])
