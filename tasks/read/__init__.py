"""One reader for every kind of input: it finds the columns and gives their values a type."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from schemas.errors import RefusedDataError
from schemas.inputs import InputColumn, InputKind
from schemas.settings import flag_of
from schemas.settings.reading import ReadSettings
from schemas.units import parse_duration, parse_target
from tasks.findings import Finding

_CHUNK_ROWS = 2_000_000


@dataclass(frozen=True)
class Source:
    """One file. `name` is what is shown and stored, and says whether two loads are one file."""

    name: str
    path: Path

    def content_hash(self) -> str:
        with self.path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()


class Chunk:
    """Some rows of a source.

    `values` has `line`, and each column of the input kind: null where blank or unreadable, with
    `<name>_readable` false where unreadable, and `<name>_unit` beside a duration.
    """

    def __init__(self, values: pl.DataFrame, raw: pl.DataFrame) -> None:
        self.values = values
        self._raw = raw

    def as_read(self, positions: Sequence[int]) -> list[str]:
        rows = self._raw[list(positions)].iter_rows(named=True)
        return [json.dumps(row, default=str, ensure_ascii=False) for row in rows]


@dataclass
class Reading:
    chunks: Iterator[Chunk]
    # What the reader decided or left out. Complete once the chunks are used up.
    findings: list[Finding] = field(default_factory=list)


def find_sources(names: Iterable[str], scratch: Path) -> list[Source]:
    """The sources that the user's arguments stand for, in the order to load them."""
    paths = [Path(name).expanduser().absolute() for name in names]
    for path in paths:
        if not path.is_file():
            raise RefusedDataError(f"{path} is not a file. Check the path.")
    return [Source(str(path), path) for path in paths]


def read(source: Source, kind: InputKind, settings: ReadSettings) -> Reading:
    return Reading(_chunks(source, kind, settings))


def _chunks(source: Source, kind: InputKind, settings: ReadSettings) -> Iterator[Chunk]:
    parquet = source.path.suffix.lower() == ".parquet"
    line = 1 if parquet else 2
    try:
        if parquet:
            table = pl.scan_parquet(source.path, glob=False)
        else:
            table = pl.scan_csv(source.path, infer_schema=False, glob=False)
        headers = _headers(source, table.collect_schema().names(), kind, settings)
        for raw in table.collect_batches(chunk_size=_CHUNK_ROWS):
            columns = [pl.int_range(line, line + raw.height, eager=True).alias("line")]
            for column in kind.columns:
                header = headers.get(column.name)
                blank = pl.repeat(None, raw.height, dtype=pl.String, eager=True)
                columns += _typed(column, raw[header] if header else blank)
            line += raw.height
            yield Chunk(pl.DataFrame(columns), raw)
    except pl.exceptions.PolarsError as error:
        raise RefusedDataError(
            f"{source.name} can't be read: {str(error).splitlines()[0]}. "
            "Give a UTF-8 CSV file with a header row, or a Parquet file."
        ) from None


def _headers(
    source: Source, names: list[str], kind: InputKind, settings: ReadSettings
) -> dict[str, str]:
    headers = {}
    for column in kind.columns:
        chosen = getattr(settings, f"{column.name}_column", None)
        header = next((name for name in (chosen, column.name) if name in names), None)
        if header:
            headers[column.name] = header
        elif column.required or (chosen and kind.name == "demand"):
            raise RefusedDataError(
                f"{source.name} has no column {chosen or column.name!r}; it has "
                f"{', '.join(names)}. Name the right one with {flag_of(column.name + '_column')}."
            )
    return headers


def _typed(column: InputColumn, raw: pl.Series) -> list[pl.Series]:
    if column.kind == "date" and raw.dtype.is_temporal():
        raw = raw.dt.date()
    text = raw.cast(pl.String).str.strip_chars().replace("", None)
    if column.kind in ("code", "text"):
        return [text.alias(column.name)]
    extra = []
    if column.kind == "date":
        values = text.str.slice(0, 10).str.to_date("%Y-%m-%d", strict=False)
    elif column.kind == "number":
        values = text.cast(pl.Float64, strict=False).fill_nan(None)
    elif column.kind == "flag":
        words = {"true": True, "1": True, "false": False, "0": False}
        values = text.str.to_lowercase().replace_strict(words, default=None)
    else:
        parse = parse_target if column.kind == "target" else parse_duration
        amounts, units = {}, {}
        for word in text.drop_nulls().unique():
            try:
                parsed = parse(word)
            except ValueError:
                continue
            amounts[word], units[word] = parsed if isinstance(parsed, tuple) else (parsed, None)
        values = text.replace_strict(amounts, default=None, return_dtype=pl.Float64)
        if column.kind == "duration":
            unit = text.replace_strict(units, default=None, return_dtype=pl.String)
            extra = [unit.alias(f"{column.name}_unit")]
    readable = values.is_not_null() | text.is_null()
    return [values.alias(column.name), readable.alias(f"{column.name}_readable"), *extra]
