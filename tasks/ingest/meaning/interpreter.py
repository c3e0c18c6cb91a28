"""The base interpreter, which applies --include and --exclude and counts what each rule did."""

from typing import NamedTuple

import polars as pl

from schemas.inputs import InputKind
from schemas.settings import Settings
from schemas.suites import Rule
from tasks.ingest.meaning.columns import Columns
from tasks.ingest.meaning.selection import Selection
from tasks.ingest.table import Chunk
from tasks.runtime.findings import Finding, counted, units


class Total(NamedTuple):
    rule: str
    rows: int
    units: float | None


class Tally:
    """The number of rows and units that each rule affected."""

    def __init__(self) -> None:
        self.totals: dict[str, Total] = {}

    def add(self, rule: str, rows: int, quantity: float | None = None) -> None:
        if earlier := self.totals.get(rule):
            rows += earlier.rows
            quantity = None if quantity is None else quantity + (earlier.units or 0)
        if rows:
            self.totals[rule] = Total(rule, rows, quantity)

    def findings(self) -> list[Finding]:
        findings = []
        for rule, rows, quantity in self.totals.values():
            size = "" if quantity is None else f" ({units(quantity)})"
            message = f"{counted(rows, 'row')}{size} {rule}."
            findings.append(Finding("what rows mean", "note", message, rows))
        return findings


class Interpreter:
    """Applies the rules for one file to each of its chunks in turn."""

    def __init__(self, file: str, kind: InputKind, settings: Settings) -> None:
        self.file = file
        self.kind = kind
        self.settings = settings
        self.columns = Columns(file, kind, settings)
        self.selection = Selection(file, kind, settings, self.columns)
        self.tally = Tally()
        self.rows_read = 0
        # Validation rules in addition to those of the input kind. Each checks a column that `apply`
        # adds.
        self.checks: list[Rule] = []
        self._findings: dict[str, Finding] = {}

    @property
    def roles(self) -> dict[str, str]:
        """The role of each column that was used, other than the fields of the input kind."""
        return self.columns.roles

    def apply(self, chunk: Chunk) -> Chunk:
        """The rows to check and to store."""
        self.rows_read += chunk.values.height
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
        """The `unit` of each `sku`, which other files of the same kind must share."""
        return None

    def require_plausible(self, *, corrects_others: bool = False) -> None:
        """Refuse the file if, as a whole, it can't be the kind of input that it was given as."""
        self.selection.require_some_rows()

    def totals(self) -> list[Total]:
        return list(self.tally.totals.values())

    def findings(self) -> list[Finding]:
        return [*self.tally.findings(), *self.selection.findings(), *self._findings.values()]

    def _report(self, finding: Finding) -> None:
        """Record a finding once, however many chunks raise it."""
        self._findings.setdefault(finding.check_name, finding)

    def _check(self, chunk: Chunk, rule: Rule, passes: pl.Series) -> None:
        """Mark the rows that fail a rule, so that validation sets them aside.

        The rule is added to the file's checks only once some row fails it, which saves time.
        """
        if rule not in self.checks and not passes.all():
            self.checks.append(rule)
        chunk.values = chunk.values.with_columns(passes.alias(rule.arguments["column"]))
