"""What every kind of input gets: the user's choice of rows, and a count of what each rule did."""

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
    """One file's rules, applied chunk by chunk."""

    def __init__(self, file: str, kind: InputKind, settings: Settings) -> None:
        self.file = file
        self.kind = kind
        self.settings = settings
        self.columns = Columns(file, kind, settings)
        self.selection = Selection(file, kind, settings, self.columns)
        self.tally = Tally()
        self.rows_read = 0
        # Beside the kind's own. Each is on a column that `apply` adds.
        self.checks: list[Rule] = []
        self._findings: dict[str, Finding] = {}

    @property
    def roles(self) -> dict[str, str]:
        """What each header was taken for, beyond the kind's own columns."""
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
        """Rows of the last chunk that are stored though they don't count."""
        return None

    def item_units(self) -> pl.DataFrame | None:
        """The `unit` of each `sku`, which other files of the same kind must share."""
        return None

    def require_plausible(self, *, corrects_others: bool = False) -> None:
        """Refuse a file that can't mean what it was given for."""
        self.selection.require_some_rows()

    def totals(self) -> list[Total]:
        return list(self.tally.totals.values())

    def findings(self) -> list[Finding]:
        return [*self.tally.findings(), *self.selection.findings(), *self._findings.values()]

    def _say(self, finding: Finding) -> None:
        """Once for each check, however many chunks find it."""
        self._findings.setdefault(finding.check_name, finding)

    def _check(self, chunk: Chunk, rule: Rule, passes: pl.Series) -> None:
        """Have the rows that fail set aside. A file with none is spared the check."""
        if rule not in self.checks and not passes.all():
            self.checks.append(rule)
        chunk.values = chunk.values.with_columns(passes.alias(rule.arguments["column"]))
