"""Find the columns that describe a row, such as its status or unit, and record their roles."""

import re
import shlex
from collections.abc import Iterable
from functools import cache

import polars as pl

from schemas.errors import RefusedDataError
from schemas.inputs import DEMAND_FILE, InputKind
from schemas.settings import Settings
from tasks.ingest.header_names import compact, positions_named
from tasks.ingest.meaning.headers import HEADERS
from tasks.ingest.table import Chunk
from tasks.runtime.findings import quoted

MAX_DISTINCT_VALUES = 300  # a column with more distinct values than this is free text
WHOLE_NUMBER = r"^(\d+)[.,]0{1,2}$"  # a code that was saved as 261.0


@cache
def word_set(words: str) -> frozenset[str]:
    """The words of a comma-separated list, without case, accents, spaces or punctuation."""
    return frozenset(compact(word) for word in words.split(",") if word.strip())


def is_header(header: str, *lists: str) -> bool:
    """Whether a header is in one of these lists of `HEADERS`.

    A remark may follow it, as in "UOM (Items)", and a path may lead to it: "Order Lines/Status".
    """
    bare = re.sub(r"\s*[(\[].*[)\]]\W*$", "", header)
    own = re.sub(r"(?i)^(order|invoice|move|sale)[ _]?(lines?|reference)?(_ids?)?/", "", bare)
    spellings = {compact(header), compact(bare), compact(own)}
    return any(spellings & word_set(HEADERS[name]) for name in lists)


def option(flag: str, name: str, values: Iterable[str]) -> str:
    """An option as it can be typed in a shell."""
    return f"--{flag} {shlex.quote(name + '=' + ','.join(values))}"


def text_of(chunk: Chunk, header: str) -> pl.Series:
    """A column as text. It is all null if the column holds lists or records."""
    text = chunk.text(header)
    return pl.Series(dtype=pl.String).clear(chunk.values.height) if text is None else text


def numbers_of(chunk: Chunk, header: str) -> pl.Series:
    numbers = chunk.numbers(header)
    return pl.Series(dtype=pl.Float64).clear(chunk.values.height) if numbers is None else numbers


class Columns:
    """The columns of one file that are not fields of its kind, and the role that each was given."""

    def __init__(self, file: str, kind: InputKind, settings: Settings) -> None:
        self._file = file
        self._kind = kind
        self._settings = settings
        self.roles: dict[str, str] = {}

    def is_named(self, role: str) -> bool:
        return self._settings.choice(self._kind, role) is not None

    def find(self, chunk: Chunk, role: str, *lists: str) -> list[str]:
        """The header that --column names for a role, or else the unused ones in these `HEADERS`
        lists.
        """
        headers = chunk.all_headers
        if choice := self._settings.choice(self._kind, role):
            if found := positions_named(choice.headers[0], headers):
                return [headers[found[0]]]
            if choice.headers[0].lower() in ("", "none"):
                return []
            if not (choice.binds and (self._kind.is_history or role not in DEMAND_FILE.roles)):
                return []  # it was meant for the demand file
            raise RefusedDataError(
                f"{self._file} has no column {choice.headers[0]!r} for the {role}; the headers "
                f"are {quoted(headers, 12)}. Correct --column."
            )
        return [
            header
            for header in self.unused_headers(chunk)
            if is_header(header, *lists or (role,)) and chunk.text(header) is not None
        ]

    def unused_headers(self, chunk: Chunk) -> list[str]:
        """The headers that the reader did not use for a field."""
        used = [header for header in self.roles if header not in chunk.unused]
        taken = {header for headers in chunk.headers.values() for header in headers}
        unused_headers = {*chunk.unused, *used} - taken
        return [header for header in dict.fromkeys(chunk.all_headers) if header in unused_headers]

    def use(self, chunk: Chunk, header: str, role: str) -> None:
        if not any(header in headers for headers in chunk.headers.values()):
            self.roles[header] = role
            chunk.use(header, role)
