"""Read an input that is not kept from one run to the next, such as today's stock."""

from dataclasses import dataclass

import polars as pl

from schemas.inputs import InputKind
from schemas.tables.inputs import rejects_table, rows_table
from tasks.ingest.formats import find_source
from tasks.ingest.meaning.columns import option
from tasks.ingest.past_readings import compare_with_last
from tasks.ingest.spellings import match_the_plan
from tasks.ingest.validated_input import ValidatedInput
from tasks.runtime.findings import Finding, quoted
from tasks.runtime.step import Run


@dataclass(frozen=True)
class FreshInput:
    file: str
    rows: int  # those that count, with any that were set aside
    rejected: int
    findings: tuple[Finding, ...]  # from reading and validating the file


def read_fresh(run: Run, kind: InputKind, name: str, *, may_be_empty: bool = False) -> FreshInput:
    """Replace the contents of the kind's tables of rows and of rejected rows with this file's.

    Call it from a step that retries temporary faults. A rejected row goes into both tables, with
    its `problem`, because its item's figures are then unknown. If the plan has no locations, it
    covers all of them together, so the rows lose their locations too.
    """
    store, table, rejected = run.store, rows_table(kind), rejects_table(kind)
    store.empty(table, rejected)
    source = find_source(name, kind, store.layout.scratch)
    is_pooled = store.run_text("FROM items WHERE location <> '' LIMIT 1").is_empty()
    validated, places = ValidatedInput(source, kind, run.settings, run), set[str]()
    for rows, _, rejects in validated.checked():
        store.append(rejected, rejects)
        problems = rejects.select("line", problem="reason").unique("line", keep="first")
        rows = rows.join(problems, on="line", how="left")
        if is_pooled and "location" in rows:
            # A place whose stock was all left out, such as "Scrap", adds nothing.
            adds = pl.any_horizontal(pl.col(kind.names_of("number")).fill_null(0) != 0)
            places |= set(rows.filter(adds)["location"].unique()) - {""}
            rows = rows.with_columns(location=pl.lit(""))
        store.append(table, rows.select(column.name for column in table.columns))
    validated.require_usable(may_be_empty=may_be_empty)
    run.inputs.append({"file": source.name, "outcome": "read"})
    findings = [*validated.findings(), *match_the_plan(store, kind)]
    findings += compare_with_last(run, source, source.content_hash(), validated.meaning)
    if len(places) > 1:
        keep = option("include", f"{kind.name}.location", ["NAME"])
        message = (
            f"The plan has no locations, so the rows for {quoted(sorted(places))} are added up. "
            f"If it is for some of them only, name those with {keep}."
        )
        findings.append(Finding("locations match the plan", "warning", message, len(places)))
    return FreshInput(source.name, validated.validation.rows, validated.rejected, tuple(findings))
