"""The few lines that end a run, made from the published tables."""

import textwrap
from collections.abc import Iterator
from pathlib import Path, PurePath
from typing import Any

import polars as pl

from tasks.findings import counted
from warehouse.database import Database
from warehouse.published import open_published
from warehouse.runs import last_plan

_LABEL_WIDTH = 11
_MOST_FINDINGS = 8
_OUTCOMES = {"set_aside": "Set aside", "warning": "Warning", "note": "Note"}

Line = tuple[str, str]


def summarise(published: Path) -> str:
    with open_published(published) as database:
        run = last_plan(database)
        assert run is not None
        lines = [*_catalogue(database, run), *_findings(database), ("Results", shown(published))]
    title = run["settings"]["title"]
    return "\n".join([*([title] if title else []), labelled(lines)])


def labelled(lines: list[Line]) -> str:
    """Set labels and their text in two columns."""
    return "\n".join(
        textwrap.fill(
            text,
            100,
            initial_indent=label.ljust(_LABEL_WIDTH),
            subsequent_indent=" " * _LABEL_WIDTH,
            break_long_words=False,
            break_on_hyphens=False,
        )
        for label, text in lines
    )


def shown(path: Path) -> str:
    """A path as short as the working folder allows."""
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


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

    measure = "CSL" if settings["measure"] == "csl" else "fill rate"
    yield (
        "Asked",
        f"{measure} {span('target', 100)}%, review {span('review')}, lead time "
        f"{span('lead_time')} ({period}s), {settings['shortage'].replace('-', ' ')}, "
        f"{settings['demand_model']} demand model",
    )
    approximate = totals["approximate_items"]
    caveat = f"; approximate for {counted(approximate, 'item')}" if approximate else ""
    stock = f"levels total {totals['level_units']:,} units; {totals['on_hand_units']:,.0f} on hand"
    stock += " on average"
    if totals["on_hand_value"] is not None:
        stock += f", worth {totals['on_hand_value']:,.0f}"
        if totals["items_without_cost"]:
            stock += f" (no cost for {counted(totals['items_without_cost'], 'item')})"
    yield "Stock", stock + caveat
    if totals["csl"] is not None:
        yield (
            "Service",
            f"CSL {totals['csl']:.1%} (mean over items), fill rate {totals['fill_rate']:.1%} "
            f"(of units), if demand follows the fitted laws{caveat}",
        )
    yield "Status", _tally(database.frame("items_by_status"))


def _findings(database: Database) -> Iterator[Line]:
    findings = database.run_text("FROM validation_results")
    for outcome, label in _OUTCOMES.items():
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
