"""A list that DuckDB searches, filters, sorts and pages, as the page's address asks."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from schemas.errors import UsageError
from tasks.present.export import write_table
from warehouse.database import Database

ROWS_ON_A_PAGE = 50
_MOST_WORDS = 12


class Shown(NamedTuple):
    """One page of a list."""

    rows: list[dict[str, Any]]
    total: int
    number: int
    pages: int
    sort: str  # a column, after a minus sign if the largest comes first

    @property
    def first(self) -> int:
        return (self.number - 1) * ROWS_ON_A_PAGE + 1


@dataclass(frozen=True)
class Listing:
    """Only these fields become SQL. Whatever the address gives goes in as a parameter."""

    rows: str  # a query
    order: str  # the usual order, which also breaks ties
    sortable: Sequence[str]
    searched: Sequence[str]
    #: Columns that the address may give a value for, under their own names.
    filters: Sequence[str] = ()
    #: The column that `least` in the address is a lower bound for.
    bounded: str | None = None
    arguments: Mapping[str, Any] = field(default_factory=dict)

    def page(self, database: Database, query: Mapping[str, str]) -> Shown:
        chosen, arguments = self._chosen(query)
        total = database.run_text(f"SELECT count(*) {chosen}", **arguments).item()
        pages = max(math.ceil(total / ROWS_ON_A_PAGE), 1)
        number = min(max(int(_number(query, "page") or 1), 1), pages)
        cut = f"LIMIT {ROWS_ON_A_PAGE} OFFSET {(number - 1) * ROWS_ON_A_PAGE}"
        rows = database.run_text(f"{chosen} {self._ordered(query)} {cut}", **arguments)
        return Shown(rows.to_dicts(), total, number, pages, query.get("sort", ""))

    def select(self, database: Database, query: Mapping[str, str], columns: str) -> pl.DataFrame:
        """Totals, or other expressions, over all the pages."""
        chosen, arguments = self._chosen(query)
        return database.run_text(f"SELECT {columns} {chosen}", **arguments)

    def write(self, database: Database, query: Mapping[str, str], columns: str, path: Path) -> None:
        """Write all the pages to a .csv or .xlsx file."""
        chosen, arguments = self._chosen(query)
        rows = database.run_text(f"SELECT {columns} {chosen} {self._ordered(query)}", **arguments)
        write_table(rows, path, path.stem.capitalize(), ",", ())

    def _chosen(self, query: Mapping[str, str]) -> tuple[str, dict[str, Any]]:
        conditions, arguments = ["true"], dict(self.arguments)
        for number, word in enumerate(query.get("q", "").split()[:_MOST_WORDS]):
            found = (f"contains(lower({name}), lower($word_{number}))" for name in self.searched)
            conditions.append(f"({' OR '.join(found)})")
            arguments[f"word_{number}"] = word
        for name in filter(query.get, self.filters):
            conditions.append(f"{name} = $is_{name}")
            arguments[f"is_{name}"] = query[name]
        if self.bounded and (least := _number(query, "least")) is not None:
            conditions.append(f"{self.bounded} >= $least")
            arguments["least"] = least
        return f"FROM (\n{self.rows}\n) WHERE {' AND '.join(conditions)}", arguments

    def _ordered(self, query: Mapping[str, str]) -> str:
        if not (sort := query.get("sort")):
            return f"ORDER BY {self.order}"
        if (name := sort.removeprefix("-")) not in self.sortable:
            raise UsageError(f"This list can't be sorted by {name!r}.")
        return f'ORDER BY "{name}" {"ASC" if name == sort else "DESC"} NULLS LAST, {self.order}'


def _number(query: Mapping[str, str], name: str) -> float | None:
    if not (text := query.get(name, "").strip()):
        return None
    try:
        if math.isfinite(number := float(text)):
            return number
    except ValueError:
        pass
    raise UsageError(f"{text!r} is not a number. Correct it, or leave it blank.")
