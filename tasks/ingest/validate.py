"""Check rows with Great Expectations, and set aside those that fail."""

from collections import Counter
from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import polars as pl

from schemas.errors import OnhandError, RefusedDataError
from schemas.inputs import InputKind
from schemas.suites import Rule, rules_for
from tasks.ingest.read import Chunk
from tasks.runtime.findings import Finding, counted
from tasks.runtime.step import Run, let_go, step

_EXAMPLES = 3
# Dates are clipped to these, which no rule allows, so that they fit in nanoseconds.
_NANOSECOND_RANGE = pl.date(1700, 1, 1), pl.date(2260, 1, 1)


class Validation:
    """The running result for one file, whose rows arrive in chunks."""

    def __init__(self, file: str, kind: InputKind) -> None:
        self.file = file
        self.kind = kind
        self.rules = rules_for(kind)
        self.rows = 0
        self.failures: Counter[str] = Counter()
        self.examples: dict[str, list[str]] = {}
        self._listed = pl.DataFrame(schema={"sku": pl.String, "location": pl.String})

    @property
    def rejected(self) -> int:
        return self.failures.total()

    def split(self, chunk: Chunk) -> tuple[pl.DataFrame, pl.DataFrame]:
        """The rows that pass, and the others as rows of `rejected_rows`."""
        values = chunk.values.with_columns(pl.col("location").fill_null(""))
        broken = np.full(values.height, -1)
        results = _failing_rows(self.kind.name, self.rules, self._measurable(values))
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
        for (reason,), rows in rejects.group_by("reason", maintain_order=True):
            self.failures[reason] += rows.height
            shown = rows.select("line", "row_as_read").head(_EXAMPLES).iter_rows()
            self.examples.setdefault(reason, [f"line {line}: {row[:160]}" for line, row in shown])
        return values.filter(broken < 0), rejects

    def findings(self) -> list[Finding]:
        findings = []
        for rule in self.rules:
            found = self.failures[rule.reason]
            message = f"{counted(found, 'row')} set aside: {rule.reason}."
            finding = Finding.of(rule.check, found, message, "set_aside")
            findings.append(replace(finding, checked=self.rows, expectation=rule.expectation))
        return findings

    def require_enough(self, max_rejected: float) -> None:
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
        raise RefusedDataError("\n".join([*lines, f"Correct these rows{remedy}."]))

    def _measurable(self, values: pl.DataFrame) -> pl.DataFrame:
        """Add what the rules measure but a file does not hold."""
        # Great Expectations compares int64, float64 and nanoseconds at once; others, one by one.
        lengths = pl.col("sku", "location").str.len_chars().fill_null(0).cast(pl.Int64)
        values = values.with_columns(
            lengths.name.suffix("_length"),
            pl.col(pl.Date).clip(*_NANOSECOND_RANGE).cast(pl.Datetime("ns")),
        )
        if self.kind.name == "demand":
            return values
        self._listed = pl.concat([self._listed, values.select("sku", "location")])
        listing = self._listed.select(listing=pl.int_range(1, pl.len() + 1).over("sku", "location"))
        return values.hstack(listing.tail(values.height))


def validate(run: Run, validation: Validation, chunk: Chunk) -> list[pl.DataFrame]:
    """`Validation.split`, as a task."""
    lent = copy(chunk)
    return let_go(_split(run, validation, lent), lent)


@step("Validating")
def _split(run: Run, validation: Validation, chunk: Chunk) -> list[pl.DataFrame]:
    return list(validation.split(chunk))


def _failing_rows(
    name: str, rules: list[Rule], values: pl.DataFrame
) -> Iterator[tuple[int, list[int]]]:
    """Each rule's number, with the positions of the rows that break it."""
    import great_expectations as gx  # takes seconds, and many runs load nothing

    batches = _batch_definition()
    expectations = [
        getattr(gx.expectations, rule.expectation)(**rule.arguments, meta={"rule": number})
        for number, rule in enumerate(rules)
    ]
    frame = values.select(sorted({rule.arguments["column"] for rule in rules})).to_pandas()
    outcome = batches.get_batch({"dataframe": frame}).validate(
        gx.ExpectationSuite(name=name, expectations=expectations),
        result_format={"result_format": "COMPLETE", "partial_unexpected_count": 0},
    )
    for result in outcome.results:
        number = result.expectation_config.meta["rule"]
        positions = result.result.get("unexpected_index_list") or []
        # An expectation that crashed looks like one that failed, but names no rows.
        if not result.success and not positions:
            raise OnhandError(
                f"The check '{rules[number].check}' could not run: {result.exception_info}. "
                "The fault is not in your data: install the versions in requirements.lock."
            )
        yield number, positions


@cache
def _batch_definition() -> Any:
    import great_expectations as gx
    from great_expectations.data_context.types.base import ProgressBarsConfig

    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    asset = context.data_sources.add_pandas("onhand").add_dataframe_asset("rows")
    return asset.add_batch_definition_whole_dataframe("chunk")
