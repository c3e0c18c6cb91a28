"""The steps that every input goes through: read its rows, interpret them, and validate them."""

from collections.abc import Iterator

import polars as pl

from schemas.inputs import InputKind
from tasks.ingest.formats import Source
from tasks.ingest.meaning import interpreter
from tasks.ingest.pooling import keep_pooled_location
from tasks.ingest.table import read
from tasks.ingest.validate import Validation, validate, with_blank_locations
from tasks.runtime.findings import Finding
from tasks.runtime.step import Run

_NO_REJECTS = pl.DataFrame(
    schema={"line": pl.Int64, "reason": pl.String, "row_as_read": pl.String, "file": pl.String}
)


class ValidatedInput:
    """One file in those steps. Its counts are complete once `checked` is exhausted."""

    def __init__(self, run: Run, source: Source, kind: InputKind) -> None:
        self._run = run
        self._reading = read(source, kind, run.settings)
        self._meaning = interpreter(source.name, kind, run.settings)
        self._validation = Validation(source.name, kind)

    @property
    def rows(self) -> int:
        return self._meaning.rows_read

    @property
    def rejected(self) -> int:
        return self._validation.rejected

    def checked(self) -> Iterator[tuple[pl.DataFrame, pl.DataFrame, pl.DataFrame]]:
        """For each chunk: the rows that were checked, the rows to keep, and those set aside."""
        validation = self._validation
        for chunk in map(self._meaning.apply, self._reading.chunks):
            keep_pooled_location(chunk, validation.kind)
            validation.rules += [r for r in self._meaning.checks if r not in validation.rules]
            if chunk.values.height:
                rows, rejects = validate(self._run, validation, chunk)
            else:
                rows, rejects = chunk.values, _NO_REJECTS
            if (left_out := self._meaning.take_left_out()) is not None:
                rows = pl.concat([rows, left_out], how="diagonal")
            yield with_blank_locations(chunk.values), rows, rejects

    def require_usable(self, *, corrects_others: bool = False, may_be_empty: bool = False) -> None:
        if self._validation.rows or not (self.rows or may_be_empty):
            self._validation.require_enough(self._run.settings.max_rejected)
        if not may_be_empty:
            self._meaning.require_plausible(corrects_others=corrects_others)

    def item_units(self) -> pl.DataFrame | None:
        return self._meaning.item_units()

    def findings(self) -> list[Finding]:
        return [*self._reading.findings, *self._validation.findings(), *self._meaning.findings()]
