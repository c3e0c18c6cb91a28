"""--include and --exclude: the rows that the user keeps or drops by a column's value."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import polars as pl

from schemas.errors import RefusedDataError
from schemas.inputs import KINDS
from schemas.settings import Settings
from schemas.settings.pairs import split_pair
from tasks.ingest.header_names import positions_named
from tasks.ingest.meaning.columns import Columns, option
from tasks.ingest.meaning.passes import Survey
from tasks.ingest.meaning.words import WHOLE_NUMBER
from tasks.ingest.table import Chunk
from tasks.runtime.findings import Finding, quoted

BLANK = "(blank)"


@dataclass
class _Filter:
    flag: str
    header: str
    is_for_this_file: bool  # the option is certainly meant for this file, so its header must exist
    given: list[str] = field(default_factory=list)
    seen: set[str] = field(default_factory=set)
    column: str | None = None  # the header that it applies to in this file, if any

    @property
    def values(self) -> set[str]:
        """The values to match. Each is also tried unsplit, since a value may contain commas."""
        parts = (part for text in self.given for part in (text, *text.split(",")))
        return {part.strip().lower() or BLANK for part in parts}

    @property
    def as_typed(self) -> str:
        return option(self.flag, self.header, self.given)


class Selection:
    """Applies --include and --exclude to one file.

    An option with no prefix such as "stock." always applies to the demand file. It applies to
    another file only if that file has the header and one of the values.
    """

    def __init__(self, settings: Settings, columns: Columns) -> None:
        kind = columns.kind
        self._columns = columns
        self._read = self._kept = 0
        filters: dict[tuple[str, str], _Filter] = {}
        for flag in ("exclude", "include"):
            for header, values in map(split_pair, getattr(settings, flag)):
                prefix, _, rest = header.partition(".")
                is_scoped = bool(rest) and prefix in {other.name for other in KINDS}
                if not is_scoped or prefix == kind.name:
                    header = rest if is_scoped else header
                    new = _Filter(flag, header, is_scoped or kind.is_history)
                    filters.setdefault((flag, header.lower()), new).given.append(values)
        self._filters = list(filters.values())

    def survey(self, whole_file: Survey) -> None:
        """Decide which options apply to this file."""
        for one in self._filters:
            if (header := self._header(one)) and (
                one.is_for_this_file
                or any(self._listed(chunk, one, header).any() for chunk in whole_file())
            ):
                one.column = header
                self._columns.use(header, f"--{one.flag}")

    def includes(self, header: str) -> bool:
        """Whether the user has listed the values of this column that count."""
        return any(one.flag == "include" and one.column == header for one in self._filters)

    def chosen(self, chunk: Chunk) -> Chunk:
        reasons = self.reasons(chunk)
        return chunk if reasons is None else chunk.filter(reasons.is_null())

    def reasons(self, chunk: Chunk) -> pl.Series | None:
        """The option that leaves out each row, or null. None if no option applies to this file."""
        reasons = []
        for one in self._filters:
            if one.column:
                listed = self._listed(chunk, one, one.column)
                dropped = listed if one.flag == "exclude" else ~listed
                # The cells of a malformed line can't be trusted, so it is kept for validation to
                # set aside.
                dropped &= chunk.values["line_readable"]
                reasons.append(pl.when(dropped).then(pl.lit(f"by {one.as_typed}")))
        if not reasons:
            return None
        found = pl.select(reason=pl.coalesce(reasons)).to_series()
        self._read, self._kept = self._read + found.len(), self._kept + found.null_count()
        return found

    def require_some_rows(self) -> None:
        if self._read and not self._kept:
            options = " ".join(one.as_typed for one in self._filters if one.column)
            raise RefusedDataError(
                f"{self._columns.file}: no row is left after {options}. Check the values against "
                "the file."
            )

    def findings(self) -> Iterator[Finding]:
        for one in self._filters:
            absent = [
                value.strip()
                for text in one.given
                if text.lower() not in one.seen
                for value in text.split(",")
                if (value.strip().lower() or BLANK) not in one.seen
            ]
            if one.column and absent:
                message = f"No row has {quoted(absent)} under {one.header!r}: check {one.as_typed}."
                yield Finding("chosen values occur", "warning", message, len(absent))
            elif not one.column and self._columns.kind.use == "fresh":
                message = f"{one.as_typed} fits no row of this file, and was not applied to it."
                yield Finding("chosen values occur", "note", message, 1)

    def _listed(self, chunk: Chunk, one: _Filter, header: str) -> pl.Series:
        """Whether each row has one of the option's values."""
        text = chunk.text(header).str.to_lowercase().fill_null(BLANK)
        codes = text.str.replace(WHOLE_NUMBER, "$1")
        text = text.zip_with(text.is_in(list(one.values)), codes)
        listed = text.is_in(list(one.values))
        one.seen |= set(text.filter(listed).unique())
        return listed

    def _header(self, one: _Filter) -> str | None:
        headers, fields = self._columns.all, self._columns.fields
        for position in positions_named(one.header, headers)[:1]:
            return headers[position]
        if one.header in fields:  # a field's name can be used in place of its header
            return fields[one.header][0]
        if not one.is_for_this_file:
            return None
        other = option(one.flag, f"stock.{one.header}", one.given)
        is_demand = self._columns.kind.is_history
        raise RefusedDataError(
            f"{self._columns.file} has no column {one.header!r} for {one.as_typed}; the headers "
            f"are {quoted(headers, 12)}. Correct the header"
            + f", or name the kind of file that has it, as in {other}" * is_demand
            + "."
        )
