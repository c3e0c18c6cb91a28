"""The base of every column reader, and the readers for text, codes, flags and durations."""

import re
import unicodedata
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable
from typing import Any

import polars as pl

from schemas.units import Duration, is_unclear_share, parse_duration, parse_target
from tasks.ingest import vocabulary
from tasks.ingest.formats.grid import UnclearError, as_text, run_starts
from tasks.ingest.header_names import plain_words, split_words
from tasks.runtime.findings import Finding, listed

_FLAGS = dict.fromkeys(vocabulary.TRUE, True) | dict.fromkeys(vocabulary.FALSE, False)
# Only its sign matters, so either decimal mark will do.
_AMOUNT = re.compile(r"([-−–(]?) ?(\d+(?:[.,'’ ]\d{3})*(?:[.,]\d+)?) ?([-−)]?)")


class ColumnReader(ABC):
    """Reads one column: `survey` sees every cell, `settle` decides the format, then `convert`."""

    def needs_survey(self, dtype: pl.DataType) -> bool:
        """Whether every cell must be seen before any is converted."""
        return False

    def survey(self, cells: pl.Series, lines: pl.Series) -> None:
        return None

    def settle(self) -> list[Finding]:
        """Decide the format, or raise UnclearError."""
        return []

    @abstractmethod
    def convert(self, cells: pl.Series) -> dict[str, pl.Series]:
        """The values under the key "", and related columns under suffixes such as "_readable"."""


class TextColumn(ColumnReader):
    """Text that looks the same is made the same, since names and codes link the files."""

    def convert(self, cells: pl.Series) -> dict[str, pl.Series]:
        starts = run_starts(cells)
        text = as_text(starts)
        cells = cells if text.equals(starts, check_dtypes=True) else as_text(cells)
        # ="00123" is how an export stops a spreadsheet from dropping the zeros.
        if text.str.starts_with('="').any():
            cells = as_text(cells.str.replace(r'^="(.*)"$', "$1"))
        if text.str.len_bytes().sum() != text.str.len_chars().sum():  # not all ASCII
            cells = cells.str.normalize("NFC").str.replace_all("[\xa0\u202f]", " ")
        return {"": cells}


class CodeColumn(TextColumn):
    """Item and location codes. They link files, so they are never read in a guessed encoding."""

    def __init__(self, guessed_encoding: str | None) -> None:
        self._guess = guessed_encoding

    def needs_survey(self, dtype: pl.DataType) -> bool:
        return self._guess is not None

    def survey(self, cells: pl.Series, lines: pl.Series) -> None:
        if self._guess is None:
            return
        for position in as_text(cells).str.contains(r"[^\x00-\x7f]").arg_true().head(1):
            raise UnclearError(
                f"the file is not UTF-8, and its code page is unclear. As {self._guess}, this line "
                f"has {cells[position]!r}. If that is right, set --encoding {self._guess}; "
                "otherwise name another, or save the file as UTF-8.",
                lines[position],
            )


class LocationColumn(CodeColumn):
    """Locations that differ only in upper and lower case are one, under the commonest spelling."""

    def __init__(self, guessed_encoding: str | None) -> None:
        super().__init__(guessed_encoding)
        self._rows: Counter[str] = Counter()
        self._respelled: dict[str, str] = {}

    def needs_survey(self, dtype: pl.DataType) -> bool:
        return not dtype.is_numeric()

    def survey(self, cells: pl.Series, lines: pl.Series) -> None:
        super().survey(cells, lines)
        self.count(*cells.alias("cell").value_counts().get_columns())

    def count(self, distinct: pl.Series, rows: pl.Series) -> None:
        for name, count in zip(super().convert(distinct)[""], rows, strict=True):
            self._rows[name or ""] += count

    def settle(self) -> list[Finding]:
        by_rarity = sorted(self._rows, key=lambda name: (self._rows[name], name))
        usual = {folded(name): name for name in by_rarity}
        self._respelled = {n: usual[folded(n)] for n in by_rarity if usual[folded(n)] != n}
        return respelling_notes("location", self._respelled)

    def convert(self, cells: pl.Series) -> dict[str, pl.Series]:
        names = super().convert(cells)[""]
        return {"": names.replace(self._respelled) if self._respelled else names}


def folded(code: str) -> str:
    """A form that is the same for any letter case and Unicode form, or with a final full stop."""
    return unicodedata.normalize("NFKC", code).lower().rstrip(".") or code


def respelling_notes(noun: str, respelled: dict[str, str]) -> list[Finding]:
    pairs = [f"{written!r} is read as {known!r}" for written, known in sorted(respelled.items())]
    message = f"The {noun} {listed(pairs)}."
    return [Finding(f"each {noun} has one spelling", "note", message, len(pairs))] * bool(pairs)


class WordColumn(ColumnReader):
    """A column with few distinct values, each of which is read on its own."""

    def __init__(self, parse: Callable[[str], tuple[Any, ...]], types: dict[str, Any]) -> None:
        self._parse = parse
        self._types = types

    def convert(self, cells: pl.Series) -> dict[str, pl.Series]:
        distinct = cells.unique().drop_nulls()
        if distinct.is_empty():  # this includes a column that the file doesn't have
            blanks = {
                suffix: pl.Series([None], dtype=dtype) for suffix, dtype in self._types.items()
            }
            blanks["_readable"] = pl.Series([True])
            return {suffix: one.new_from_index(0, cells.len()) for suffix, one in blanks.items()}
        rows = [self._read(word) for word in as_text(distinct)]
        read = pl.DataFrame(rows, {**self._types, "_readable": pl.Boolean}, orient="row")
        return {
            suffix: cells.replace_strict(
                distinct,
                read[suffix],
                default=True if suffix == "_readable" else None,
                return_dtype=dtype,
            )
            for suffix, dtype in read.schema.items()
        }

    def _read(self, word: str | None) -> tuple[Any, ...]:
        nothing = (None,) * len(self._types)
        if word is None or word.lower() in (*vocabulary.MISSING, "-"):
            return (*nothing, True)
        try:
            return (*self._parse(word), True)
        except ValueError:
            return (*nothing, False)


def flag_column() -> WordColumn:
    return WordColumn(lambda word: (_flag(word),), {"": pl.Boolean})


def availability_column(header: str) -> WordColumn:
    """Yes or no, words such as "sold out", or the units in stock."""
    # A header such as "Sold out" reverses the flag, but "In stock (0 = sold out)" doesn't.
    rest, says_out = re.subn(rf"\b({vocabulary.OUT_OF_STOCK})\b", "", split_words(header))
    is_opposite = bool(says_out) and not re.search(rf"{vocabulary.IN_STOCK}|stock|on hand", rest)

    def parse(word: str) -> tuple[bool]:
        if amount := _AMOUNT.fullmatch(unicodedata.normalize("NFKC", word)):
            is_positive = not (amount[1] or amount[3]) and bool(re.search("[1-9]", amount[2]))
            return (is_positive != is_opposite,)
        for pattern, is_in in ((vocabulary.IN_STOCK, True), (vocabulary.OUT_OF_STOCK, False)):
            if re.fullmatch(pattern, plain_words(word)):
                return (is_in,)
        return (_flag(word) != is_opposite,)

    return WordColumn(parse, {"": pl.Boolean})


def _flag(word: str) -> bool:
    known = _FLAGS.get(word.lower())
    return float(word.replace(",", ".")) > 0 if known is None else known


class TargetColumn(WordColumn):
    """Service targets. A bare 1 is read as 100%, which is set aside, and a warning says why."""

    def __init__(self) -> None:
        super().__init__(lambda word: (parse_target(word),), {"": pl.Float64})
        self._unclear_lines: list[int] = []

    def needs_survey(self, dtype: pl.DataType) -> bool:
        return True

    def survey(self, cells: pl.Series, lines: pl.Series) -> None:
        words = as_text(cells)
        unclear = [word for word in words.unique().drop_nulls() if is_unclear_share(word)]
        self._unclear_lines += lines.filter(words.is_in(unclear)).to_list()

    def settle(self) -> list[Finding]:
        if not (lines := self._unclear_lines):
            return []
        message = (
            f"A target of 1 (line {listed(lines)}) is read as 100%, which no stock can promise. "
            "Write it with a per cent sign, such as 99.9% or 1%."
        )
        return [Finding("shares are clear", "warning", message, len(lines))]


def duration_column(header_unit: str | None) -> WordColumn:
    def parse(word: str) -> Duration:
        duration = parse_duration(word)
        if duration.unit or "period" in word.lower() or not header_unit:
            return duration
        return parse_duration(f"{duration.amount} {header_unit}")

    return WordColumn(parse, {"": pl.Float64, "_unit": pl.String})
