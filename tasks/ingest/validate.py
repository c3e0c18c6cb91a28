"""Check rows with Great Expectations, and set aside those that fail."""

from collections import Counter
from dataclasses import replace

import numpy as np
import polars as pl

from schemas.errors import RefusedDataError
from schemas.inputs import InputKind
from schemas.suites import Rule, rules_for
from tasks.ingest.meaning.interpreter import amount_of
from tasks.ingest.table import Chunk
from tasks.runtime.expectations import failing_rows
from tasks.runtime.findings import Finding, counted
from tasks.runtime.step import Run, log, step

_EXAMPLES = 3
# Dates are clipped to this range so that they fit in nanoseconds. Both ends still fail the rules.
_NANOSECOND_RANGE = pl.date(1700, 1, 1), pl.date(2260, 1, 1)


class Validation:
    """The running result for one file, whose rows arrive in chunks."""

    def __init__(self, file: str, kind: InputKind, *, is_preview: bool = False) -> None:
        """A preview applies the same rules without Great Expectations, whose import is slow."""
        self._is_preview = is_preview
        self.file = file
        self.kind = kind
        self.rules = rules_for(kind)
        self.rows = 0
        self.failures: Counter[str] = Counter()
        self.units_set_aside: dict[str, float] = {}  # by reason, in a file that has units
        self.examples: dict[str, list[str]] = {}
        self._listed = pl.DataFrame()

    @property
    def rejected(self) -> int:
        return self.failures.total()

    def split(self, chunk: Chunk) -> tuple[pl.DataFrame, pl.DataFrame]:
        """The rows that pass, and the others as rows of `rejected_rows`."""
        values = with_blank_locations(chunk.values)
        broken = np.full(values.height, -1, dtype=np.int16)
        frame = self._frame_to_check(values)
        results = (
            enumerate(_failing(rule, frame) for rule in self.rules)
            if self._is_preview
            else failing_rows(self.kind.name, self.rules, frame)
        )
        for number, positions in sorted(results, reverse=True):
            broken[positions] = number
        bad = np.flatnonzero(broken >= 0)
        reasons = pl.Series([rule.reason for rule in self.rules])
        rejects = pl.DataFrame(
            {
                "line": values["line"][bad],
                "reason": reasons[broken[bad]],
                "row_as_read": pl.Series(chunk.as_read(bad.tolist()), dtype=pl.String),
            }
        ).with_columns(file=pl.lit(self.file))
        self.rows += values.height
        if bad.size and (amounts := amount_of(values)) is not None:
            sums = rejects.select("reason", units=amounts[bad]).group_by("reason").sum()
            for reason, units in sums.iter_rows():
                self.units_set_aside[reason] = self.units_set_aside.get(reason, 0) + units
        for (reason,), rows in rejects.group_by("reason", maintain_order=True):
            self.failures[reason] += rows.height
            shown = rows.select("line", "row_as_read").head(_EXAMPLES).iter_rows()
            self.examples.setdefault(reason, [f"line {line}: {row[:160]}" for line, row in shown])
        return values.filter(broken < 0) if bad.size else values, rejects

    def findings(self) -> list[Finding]:
        findings = []
        for rule in self.rules:
            found = self.failures[rule.reason]
            message = f"{counted(found, 'row')} set aside: {rule.reason}."
            finding = Finding.of(rule.check, found, message, "set_aside")
            findings.append(replace(finding, checked=self.rows, expectation=rule.expectation))
        return findings

    def require_enough(self, max_rejected: float, *advice: str) -> None:
        """Refuse the file if it has no usable row, or too many bad ones."""
        if not self.rows:
            raise RefusedDataError(f"{self.file} has no rows under its header. Export it again.")
        if self.rejected <= max_rejected * self.rows + 1e-9 and self.rejected < self.rows:
            return
        lines = [
            f"{self.file} is refused: {self.rejected:,} of its {counted(self.rows, 'row')} "
            f"({self.rejected / self.rows:.1%}) can't be used, and the limit is "
            f"{max_rejected * 100:g}%."
        ]
        for reason, count in self.failures.most_common(3):
            lines.append(f"  {counted(count, 'row')}: {reason}")
            lines += [f"    {example}" for example in self.examples[reason]]
        remedy = ", or raise --max-rejected to set them aside" if self.rejected < self.rows else ""
        raise RefusedDataError("\n".join([*lines, f"Correct these rows{remedy}.", *advice]))

    def _frame_to_check(self, values: pl.DataFrame) -> pl.DataFrame:
        """The rows with every column that the rules check, in the types quickest to check."""
        # Great Expectations checks int64, float64 and nanosecond columns as arrays, and other types
        # row by row.
        kind = self.kind
        values = _with_rule_columns(values, kind).with_columns(
            pl.col(pl.Date).clip(*_NANOSECOND_RANGE).cast(pl.Datetime("ns"))
        )
        if not kind.unique:
            return values
        self._listed = pl.concat([self._listed, values.select(kind.unique)], how="diagonal")
        listing = self._listed.select(listing=pl.int_range(1, pl.len() + 1).over(kind.unique))
        return values.hstack(listing.tail(values.height))


def _failing(rule: Rule, values: pl.DataFrame) -> list[int]:
    """The positions of the rows that Great Expectations would find to break a rule."""
    asked = rule.arguments
    cells = values[asked["column"]]
    cells = cells.fill_nan(None) if cells.dtype.is_float() else cells
    if "value_set" in asked:
        passes = cells.is_in(asked["value_set"])
    elif "max_value" in asked:
        passes = cells <= asked["max_value"]
        if (low := asked.get("min_value")) is not None:
            passes &= cells > low if asked.get("strict_min") else cells >= low
    else:
        passes = cells.is_not_null()
    return (~passes).arg_true().to_list()


def with_blank_locations(values: pl.DataFrame) -> pl.DataFrame:
    """Store a missing location as empty text, because nulls don't match in a join."""
    return values.with_columns(pl.col("^location$").fill_null(""))


def validate(run: Run, validation: Validation, chunk: Chunk) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Run `Validation.split` as a step, in such a way that no step keeps the rows in memory."""
    parts = _split(run, validation, chunk)
    log.debug("%s of %s", counted(validation.rows, "row"), validation.file)
    return parts


@step("Validating", large=True)
def _split(run: Run, validation: Validation, chunk: Chunk) -> tuple[pl.DataFrame, pl.DataFrame]:
    return validation.split(chunk)


def _with_rule_columns(values: pl.DataFrame, kind: InputKind) -> pl.DataFrame:
    """Add the derived columns that the rules on a single row check, such as a code's length."""
    measures = {
        f"{name}_length": pl.col(name).str.len_chars().fill_null(0).cast(pl.Int64)
        for name in kind.names_of("code")
    }
    for first, second in kind.in_order:
        follows = pl.col(second) >= pl.col(first)
        measures[f"{second}_follows_{first}"] = follows.fill_null(True)
    if kind.one_of:
        given = pl.col(kind.one_of).cast(pl.String).fill_null("") != ""
        measures["one_is_given"] = pl.any_horizontal(given)
    return values.with_columns(**measures)
