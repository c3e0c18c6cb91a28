"""The steps that every input goes through: read its rows, interpret them, and validate them."""

from collections.abc import Iterator

import polars as pl

from schemas.errors import RefusedDataError
from schemas.inputs import InputKind
from schemas.settings import Settings
from tasks.ingest.formats import Source
from tasks.ingest.meaning import Catalogue, interpreter
from tasks.ingest.pooling import keep_pooled_location
from tasks.ingest.validate import Validation, validate, with_blank_locations
from tasks.ingest.values.numbers import UNKNOWN_STOCK
from tasks.runtime.findings import Finding
from tasks.runtime.step import Run

_NO_REJECTS = pl.DataFrame(
    schema={"line": pl.Int64, "reason": pl.String, "row_as_read": pl.String, "file": pl.String}
)


class ValidatedInput:
    """One file in those steps. Its counts are complete once `checked` is exhausted.

    The commands and `inspect` both use it, so that they can't disagree. `inspect` has no `run`, and
    so knows nothing of the items in a warehouse.
    """

    def __init__(
        self,
        source: Source,
        kind: InputKind,
        settings: Settings,
        run: Run | None = None,
        max_rows: int | None = None,
    ) -> None:
        self._run = run
        self._has_units = False
        catalogue = None if run is None else _catalogue(run)
        self.meaning = interpreter(source, kind, settings, catalogue, max_rows)
        self.validation = Validation(source.name, kind, is_preview=run is None)

    @property
    def rows(self) -> int:
        return self.meaning.read.rows

    @property
    def rejected(self) -> int:
        return self.validation.rejected

    def checked(self) -> Iterator[tuple[pl.DataFrame, pl.DataFrame, pl.DataFrame]]:
        """For each chunk: the rows that were checked, the rows to keep, and those set aside."""
        validation = self.validation
        for chunk in self.meaning.chunks():
            keep_pooled_location(chunk, validation.kind)
            chunk.values = with_blank_locations(chunk.values)
            validation.rules += [r for r in self.meaning.checks if r not in validation.rules]
            if not chunk.values.height:
                rows, rejects = chunk.values, _NO_REJECTS
            elif self._run:
                rows, rejects = validate(self._run, validation, chunk)
            else:
                rows, rejects = validation.split(chunk)
            if validation.kind.is_history and not self._has_units:
                self._has_units = bool((rows["quantity"] != 0).any())
            if (left_out := self.meaning.take_left_out()) is not None:
                rows = pl.concat([rows, left_out], how="diagonal")
            yield chunk.values, rows, rejects

    def require_usable(self, *, corrects_others: bool = False, may_be_empty: bool = False) -> None:
        if self.validation.rows or not (self.rows or may_be_empty):
            found = self.meaning.reading.findings
            advice = [str(one.message) for one in found if one.check_name == UNKNOWN_STOCK]
            self.validation.require_enough(self.meaning.settings.max_rejected, *advice)
        if not may_be_empty:
            self.meaning.require_plausible(corrects_others=corrects_others)

    def require_units(self) -> None:
        """Refuse a demand file in which every quantity is zero or blank."""
        if self.validation.kind.is_history and not self._has_units:
            raise RefusedDataError(
                f"{self.validation.file} has no units: every quantity is zero or blank. "
                "Check the export, or name the column of units with --quantity-column HEADER."
            )

    def item_units(self) -> pl.DataFrame | None:
        return self.meaning.item_units()

    def findings(self) -> list[Finding]:
        meaning = self.meaning
        return [*meaning.reading.findings, *self.validation.findings(), *meaning.findings()]


def _catalogue(run: Run) -> Catalogue:
    store = run.store
    return Catalogue(
        units=lambda: store.frame("item_units"),
        locations=lambda: set(store.run_text("SELECT DISTINCT location FROM items")["location"]),
    )
