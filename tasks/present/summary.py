"""The few lines that end a run, made from the published tables."""

import shlex
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path, PurePath
from typing import Any

import polars as pl

from schemas.settings import DEFAULT_CONFIG, flag_of
from tasks.present.expiry_text import planned_waste
from tasks.present.figures import percent
from tasks.present.terminal import OUTCOME_LABELS, Line, labelled, printable, shown
from tasks.present.totals import approximate_for
from tasks.present.wording import describe_changes
from tasks.runtime.findings import counted, listed
from warehouse.database import Database
from warehouse.layout import REPORT_NAME
from warehouse.published import open_published
from warehouse.runs import last_plan

_MOST_FINDINGS = 8


def summarise(
    published: Path,
    inputs: Sequence[dict[str, str]] = (),
    forgotten: Mapping[str, object] | None = None,
    *,
    skipped: bool = False,
) -> str:
    """`forgotten` holds the previous run's values of settings that this run left at the default."""
    with open_published(published) as database:
        run = last_plan(database)
        assert run is not None
        lines = [*_inputs(inputs), *_catalogue(database, run)]
        changes = describe_changes(database.row("change_totals"))
        if changes and not skipped:
            lines.append(("Levels", f"{changes} (see policy_changes)"))
        lines += _findings(database)
    if forgotten:
        flags = " ".join(_as_typed(name, value) for name, value in forgotten.items())
        remedy = f"This run did not, so it used the defaults. Keep settings in {DEFAULT_CONFIG}."
        lines.append(("Warning", f"The run before had {flags}. {remedy}"))
    results = f"{shown(published)}: open {REPORT_NAME}"
    headings = [printable(title)] if (title := run["settings"]["title"]) else []
    if skipped:
        headings.append(f"Nothing has changed since run {run['run_id']}, so the work was skipped.")
    return "\n".join([*headings, labelled([*lines, ("Results", results)])])


def _inputs(inputs: Sequence[dict[str, str]]) -> Iterator[Line]:
    by_outcome = defaultdict(list)
    for one in inputs:
        by_outcome[one["outcome"]].append(PurePath(one["file"]).name)
    if by_outcome:
        yield "Files", "; ".join(f"{listed(names)} {what}" for what, names in by_outcome.items())


def _as_typed(name: str, value: Any) -> str:
    if name == "rule":
        return f"{counted(len(value), 'rule')} in its config file"
    text = ",".join(map(str, value)) if isinstance(value, list) else str(value)
    return f"{flag_of(name)} {shlex.quote(text)}"


def _catalogue(database: Database, run: dict[str, Any]) -> Iterator[Line]:
    totals, settings, period = database.row("catalogue_totals"), run["settings"], run["period"]
    starts = database.run_text("SELECT period_start FROM periods WHERE in_fit ORDER BY 1")[:, 0]
    history = f"{counted(starts.len(), period)} from {starts[0]}"
    inferred = "" if settings["period"] else " (period inferred)"
    yield "Items", f"{totals['items']:,}, with {history}{inferred}"
    yield "Patterns", _tally(database.frame("items_by_pattern"))

    def span(name: str, scale: int = 1) -> str:
        least, most = (f"{totals[f'{end}_{name}'] * scale:g}" for end in ("least", "most"))
        return least if least == most else f"{least} to {most}"

    statuses = database.frame("items_by_status")
    measure = "CSL" if settings["measure"] == "csl" else "fill rate"
    goal = "" if totals["least_target"] is None else f"{measure} {span('target', 100)}%"
    if settings.get("objective") == "cost":
        goal = "the least expected cost" + (goal and f" with a floor of {goal}")
    if "optimised" in statuses["status"]:
        goal = "one goal for the whole catalogue"
    yield (
        "Asked",
        f"{goal}, review {span('review')}, lead time "
        f"{span('lead_time')} ({period}s), {settings['shortage'].replace('-', ' ')}, "
        f"{settings['demand_model']} demand model",
    )
    caveat = approximate_for(totals)
    stock = f"levels total {totals['level_units']:,} units; "
    stock += f"{totals['on_hand_units']:,.0f} units on hand on average"
    if totals["on_hand_value"] is not None:
        stock += f", worth {totals['on_hand_value']:,.0f}"
        if totals["items_without_cost"]:
            stock += f" (no cost for {counted(totals['items_without_cost'], 'item')})"
    yield "Stock", stock + caveat
    if totals["expected_cost"] is not None:
        unpriced = totals["unpriced_items"]
        gaps = f" (no costs for {counted(unpriced, 'item')})" if unpriced else ""
        yield "Cost", f"{totals['expected_cost']:,.2f} a {period} at these levels{gaps}{caveat}"
    if totals["csl"] is not None:
        yield (
            "Service",
            f"CSL {percent(totals['csl'])} (mean over items), fill rate "
            f"{percent(totals['fill_rate'])} (of units), if demand behaves as forecast{caveat}",
        )
    yield from planned_waste(database, period)
    yield "Status", _tally(statuses)


def _findings(database: Database) -> Iterator[Line]:
    findings = database.run_text("FROM validation_results")
    for outcome, label in OUTCOME_LABELS.items():
        rows = findings.filter(outcome=outcome)
        if outcome == "set_aside" and rows.is_empty():
            yield label, "nothing"
        alike = rows.group_by("message", maintain_order=True).agg(pl.col("file").drop_nulls())
        for message, files in alike.head(_MOST_FINDINGS).iter_rows():
            source = PurePath(files[0]).name if len(files) == 1 else counted(len(files), "file")
            yield label, f"{source}: {message}" if files else message
        if alike.height > _MOST_FINDINGS:
            yield label, f"{alike.height - _MOST_FINDINGS} more are in validation_results."


def _tally(counts: pl.DataFrame) -> str:
    return ", ".join(f"{count:,} {name.replace('_', ' ')}" for name, count in counts.iter_rows())
