"""Read an input that is not kept from one run to the next, such as today's stock."""

from dataclasses import dataclass

from schemas.inputs import InputKind
from schemas.tables.inputs import rejects_table, rows_table
from tasks.ingest.read import find_source, read
from tasks.ingest.validate import Validation, validate, with_blank_locations
from tasks.runtime.findings import Finding
from tasks.runtime.step import Run


@dataclass(frozen=True)
class FreshInput:
    file: str
    rows: int
    rejected: int
    findings: tuple[Finding, ...]  # of the reader and the checks


def read_fresh(run: Run, kind: InputKind, name: str) -> FreshInput:
    """Fill the kind's two tables anew. Call it from a step that retries passing faults.

    A row that is set aside is in both, with its `problem`: its item's figures are then unknown.
    """
    store, table, rejected = run.store, rows_table(kind), rejects_table(kind)
    store.empty(table, rejected)
    source = find_source(name, kind, store.layout.scratch)
    validation, reading = Validation(source.name, kind), read(source, kind, run.settings)
    for chunk in reading.chunks:
        _, rejects = validate(run, validation, chunk)
        store.append(rejected, rejects)
        problems = rejects.select("line", problem="reason").unique("line", keep="first")
        rows = with_blank_locations(chunk.values).join(problems, on="line", how="left")
        store.append(table, rows.select(column.name for column in table.columns))
    validation.require_enough(run.settings.max_rejected)
    run.inputs.append({"file": source.name, "outcome": "read"})
    findings = (*reading.findings, *validation.findings())
    return FreshInput(source.name, validation.rows, validation.rejected, findings)
