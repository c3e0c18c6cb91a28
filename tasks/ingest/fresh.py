"""Read an input that is not kept from one run to the next, such as today's stock."""

from dataclasses import dataclass

import polars as pl

from schemas.inputs import InputKind
from schemas.tables.inputs import rejects_table, rows_table
from tasks.ingest.formats import find_source
from tasks.ingest.meaning.columns import option
from tasks.ingest.validated_input import Intake
from tasks.runtime.findings import Finding, quoted
from tasks.runtime.step import Run


@dataclass(frozen=True)
class FreshInput:
    file: str
    rows: int
    rejected: int
    findings: tuple[Finding, ...]  # of the reader and the checks


def read_fresh(run: Run, kind: InputKind, name: str, *, may_be_empty: bool = False) -> FreshInput:
    """Fill the kind's two tables anew. Call it from a step that retries passing faults.

    A row that is set aside is in both, with its `problem`: its item's figures are then unknown.
    If the plan has no locations, it is for all of them together, so the rows lose theirs.
    """
    store, table, rejected = run.store, rows_table(kind), rejects_table(kind)
    store.empty(table, rejected)
    source = find_source(name, kind, store.layout.scratch)
    is_pooled = store.run_text("FROM items WHERE location <> '' LIMIT 1").is_empty()
    intake, places = Intake(run, source, kind), set[str]()
    for rows, _, rejects in intake.checked():
        store.append(rejected, rejects)
        problems = rejects.select("line", problem="reason").unique("line", keep="first")
        rows = rows.join(problems, on="line", how="left")
        if is_pooled and "location" in rows:
            places |= set(rows["location"].unique()) - {""}
            rows = rows.with_columns(location=pl.lit(""))
        store.append(table, rows.select(column.name for column in table.columns))
    intake.require_usable(may_be_empty=may_be_empty)
    run.inputs.append({"file": source.name, "outcome": "read"})
    findings = intake.findings()
    if len(places) > 1:
        keep = option("include", f"{kind.name}.location", sorted(places)[:1])
        message = (
            f"The plan has no locations, so the rows for {quoted(sorted(places))} are added up. "
            f"If it is for some of them only, name those, as in {keep}."
        )
        findings.append(Finding("locations match the plan", "warning", message, len(places)))
    return FreshInput(source.name, intake.rows, intake.rejected, tuple(findings))
