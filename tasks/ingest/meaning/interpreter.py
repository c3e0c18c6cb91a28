"""The base interpreter, which goes through a file and applies --include and --exclude."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import polars as pl

from schemas.inputs import InputKind
from schemas.settings import Settings
from schemas.suites import Rule
from tasks.ingest.formats import Source
from tasks.ingest.meaning.columns import Columns
from tasks.ingest.meaning.passes import Passes, Survey
from tasks.ingest.meaning.repeated_lines import RepeatedLines
from tasks.ingest.meaning.selection import Selection
from tasks.ingest.meaning.tally import Tally, Total
from tasks.ingest.meaning.units import UNIT_CHECK, Conversion
from tasks.ingest.meaning.unused_columns import UnusedColumns
from tasks.ingest.table import Chunk, Reading
from tasks.runtime.findings import Finding


@dataclass(frozen=True)
class Catalogue:
    """What the warehouse knows of the items. Each part is fetched only if a file needs it."""

    units: Callable[[], pl.DataFrame | None] = lambda: None  # the `unit` of each `sku`
    locations: Callable[[], set[str]] = set  # those that are planned


class Interpreter:
    """One file. Everything but `chunks` is complete only once that is exhausted.

    `survey` makes every decision that depends on more than one row. `apply` may count what it does,
    but what it does to a row never depends on an earlier chunk.
    """

    def __init__(
        self,
        source: Source,
        kind: InputKind,
        settings: Settings,
        catalogue: Catalogue,
        max_rows: int | None,
    ) -> None:
        self.file = source.name
        self.kind = kind
        self.settings = settings
        self.catalogue = catalogue
        self._passes = Passes(source, kind, settings, max_rows)
        self.columns = Columns(self.file, kind, settings, self._passes.first)
        self.selection = Selection(settings, self.columns)
        self.tally = Tally()
        self.unused = UnusedColumns(self.columns)
        self._repeats = RepeatedLines(self.columns)
        self.read = Total("read", 0, None)
        # The values seen in each column of statuses or types, by its header.
        self.statuses: dict[str, list[str]] = {}
        # Validation rules besides those of the input kind. Each checks a column that `apply` adds.
        self.checks: list[Rule] = []

    @property
    def reading(self) -> Reading:
        return self._passes.reading

    def chunks(self) -> Iterator[Chunk]:
        """The rows to check and to store."""
        if self._passes.first is None:
            return
        self.selection.survey(self._passes.survey)
        self.survey(self._passes.survey)
        yield from map(self._interpret, self._passes.last())
        self.reading.describe_columns()

    def survey(self, whole_file: Survey) -> None:
        """Decide what the file means. `whole_file` is called only if a header gives cause."""

    def apply(self, chunk: Chunk) -> Chunk:
        reasons = self.selection.reasons(chunk)
        if reasons is None:
            return chunk
        for reason, rows in reasons.drop_nulls().value_counts(sort=True).iter_rows():
            self.tally.add(f"left out {reason}", rows)
        return chunk.filter(reasons.is_null())

    def take_left_out(self) -> pl.DataFrame | None:
        """The rows of the last chunk that are left out but still have to be stored."""
        return None

    def item_units(self) -> pl.DataFrame | None:
        """The `unit` of each `sku`, which other files must share or be converted to."""
        return None

    def further_columns(self) -> Iterator[pl.DataFrame]:
        """The `line`, `name` and `value` of the cells to keep from each column that is no field."""
        return iter(())

    def require_plausible(self, *, corrects_others: bool = False) -> None:
        """Refuse the file if, as a whole, it can't be the kind of input that it was given as."""
        self.selection.require_some_rows()

    def findings(self) -> list[Finding]:
        doubts = [*self.unused.findings(), *self._repeats.findings()]
        return [*self.tally.findings(), *self.selection.findings(), *doubts]

    def _interpret(self, chunk: Chunk) -> Chunk:
        amount = amount_of(chunk.values)
        total = None if amount is None else float(amount.sum()) + (self.read.units or 0)
        self.read = Total("read", self.read.rows + chunk.values.height, total)
        chunk = self.apply(chunk)
        for watcher in (self.unused, self._repeats):
            watcher.note(chunk, amount_of(chunk.values))
        for header, role in self.columns.roles.items():
            chunk.use(header, role)
        return chunk

    def _check(self, chunk: Chunk, rule: Rule, passes: pl.Series) -> None:
        """Mark the rows that fail a rule, so that validation sets them aside.

        The rule is added to the file's checks only once some row fails it, which saves time.
        """
        if rule not in self.checks and not passes.all():
            self.checks.append(rule)
        chunk.values = chunk.values.with_columns(passes.alias(rule.arguments["column"]))

    def _convert(self, chunk: Chunk, ratio: pl.Series, *names: str) -> None:
        """Multiply amounts by a `Conversion`'s ratios, and mark the rows that have none."""
        chunk.values = chunk.values.with_columns((pl.col(names) * ratio.fill_null(1)).round(9))
        self._check(chunk, UNIT_CHECK, ratio.is_not_null())

    def _survey_units(self, rows: Survey, *, is_remainder: bool = False) -> Conversion | None:
        return Conversion.survey(
            rows, self.columns, self.tally, self.catalogue.units, is_remainder=is_remainder
        )


def amount_of(values: pl.DataFrame) -> pl.Series | None:
    """The units on each row, in the kinds of file that have any."""
    return next((values[name] for name in ("quantity", "on_hand") if name in values), None)
