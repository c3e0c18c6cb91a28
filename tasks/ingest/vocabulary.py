"""Load the words that exports use, in several languages, from the data files in `words/`.

The usual headers of each field are in `schemas/inputs/headers.toml`.
"""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any


@cache
def load(name: str) -> dict[str, Any]:
    """One of the data files in `words/`."""
    return tomllib.loads((files("tasks.ingest") / "words" / f"{name}.toml").read_text("utf-8"))


def pattern(name: str) -> str:
    """A regular expression from `words/patterns.toml`."""
    parts = load("patterns")[name]
    return parts if isinstance(parts, str) else "|".join(parts)


YEAR = pattern("year")
WEEK = pattern("week")
PERIOD = pattern("period")
UNITS = pattern("units")
DEMAND = pattern("demand")
MONEY = pattern("money")
IDENTIFIER = pattern("identifier")
ORDER = pattern("order")
NOT_AN_ITEM = pattern("not an item")
TOTAL = pattern("total")
QUANTITY = pattern("quantity")
CURRENCY = pattern("currency")
NOT_UNITS = pattern("not units")
OUT_OF_STOCK = pattern("out of stock")
IN_STOCK = pattern("in stock")
PAGE = pattern("page")

_CELLS = load("cells")
TRUE: tuple[str, ...] = tuple(_CELLS["true"].split())
FALSE: tuple[str, ...] = tuple(_CELLS["false"].split())
MISSING: tuple[str, ...] = tuple(_CELLS["missing"])
NEVER: tuple[str, ...] = tuple(_CELLS["never"])
MONTHS: tuple[str, ...] = tuple(_CELLS["months"])
CONTEXT_DEPENDENT: tuple[tuple[str, str, str], ...] = tuple(
    (entry["field"], entry["header"], entry["beside"]) for entry in _CELLS["context"]
)
