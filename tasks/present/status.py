"""How a warehouse is doing, for people and for monitoring."""

from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import Any

from tasks.ingest.unread import unread_files
from tasks.present.scorecard_text import describe_scores, latest_scores, score_warnings
from tasks.present.terminal import labelled
from tasks.runtime.findings import counted, listed
from warehouse.failure import read_failure
from warehouse.journal import read_journal
from warehouse.layout import Layout
from warehouse.publishing import is_whole, read_manifest
from warehouse.runs import now

REFRESH_ORDERS = "run --stock"  # the command on record for the orders that follow a refresh
MAY_LACK_FILES = "It was killed, and may not have written"
_RUNS_SHOWN = 8
_LOADS_SHOWN = 12
_HOUR = timedelta(hours=1)


def health(layout: Layout, max_age: float | None, max_data_age: float | None) -> dict[str, Any]:
    """The journal, the age of the data and of the last refresh, and a list of any `problems`."""
    journal = read_journal(layout)
    # Only refreshes count, so that a mistake in a command run by hand raises no alert.
    refreshes = [r for r in journal["runs"] if r["command"] == "run" and r["status"] != "running"]
    good = next((r for r in refreshes if r["status"] in ("published", "unchanged")), None)
    plans = (r for r in journal["runs"] if r["status"] == "published" and r["items"] is not None)
    plan = next(plans, {})
    last_date = plan.get("last_date")
    hours = (now() - datetime.fromisoformat(good["finished_at"])) / _HOUR if good else None
    days = last_date and (date.today() - date.fromisoformat(last_date)).days
    failure = read_failure(layout)
    problems = [describe_failure(failure)] if failure else []
    if not (last_date and is_whole(layout.published)):
        problems.append(f"No plan is published in {layout.root}. Start with `onhand run FILE`.")
    for last in refreshes[:1]:
        if last is not good or last["message"]:
            problems.append(describe_run(last))
        else:
            refused = (one["file"] for one in last["inputs"] if one["outcome"] == "refused")
            problems += [
                f"{file} was refused: correct it, or take it out of the inbox." for file in refused
            ]
    problems += _order_problems(layout, journal["runs"], refreshes[0]["run_id"] if refreshes else 0)
    unread = unread_files(layout)
    problems += _about(unread.overdue, "No refresh has read {}. Check that `onhand serve` is up.")
    problems += _about(
        unread.in_subfolders,
        "The inbox's subfolders are not read. Move these into the inbox, or out of it: {}.",
    )
    warnings = _about(unread.not_tables, "These are not read, as they are not named as tables: {}.")
    if max_age is not None and hours is not None and hours > max_age:
        problems.append(f"The last good refresh was {hours:.1f} hours ago (--max-age {max_age:g}).")
    if max_data_age is not None and days is not None and days > max_data_age:
        problems.append(f"The latest demand is {days} days old (--max-data-age {max_data_age:g}).")
    scores = latest_scores(layout.published)
    warnings += score_warnings(scores) if scores else ()
    return {
        "problems": problems,
        "warnings": [plan["warning"], *warnings] if plan.get("warning") else warnings,
        "scorecard": scores,
        "last_date": last_date,
        "data_age_days": days,
        "hours_since_refresh": hours,
        **journal,
    }


def _about(files: list[str], message: str) -> list[str]:
    return [message.format(listed(files))] if files else []


def _was_killed_once_published(layout: Layout, run: dict[str, Any]) -> bool:
    """The run's message says so only after another run has written the journal."""
    if run["status"] == "interrupted":
        with suppress(OSError, ValueError):
            return read_manifest(layout.published)["run_id"] == run["run_id"]
    return (run["message"] or "").startswith(MAY_LACK_FILES)


def _order_problems(layout: Layout, runs: list[dict[str, Any]], refresh_id: int) -> list[str]:
    """What is wrong with the last refresh's orders, unless someone has made good ones since."""
    for run in (run for run in runs if run["run_id"] > refresh_id):
        is_published = run["status"] == "published" and not run["message"]
        if run["command"] in ("orders", REFRESH_ORDERS) and is_published and not run.get("warning"):
            break
        if run["command"] == "orders" and _was_killed_once_published(layout, run):
            return [
                f"Run {run['run_id']} published orders. {MAY_LACK_FILES} their file. Run it again."
            ]
        if run["command"] == REFRESH_ORDERS and is_published:
            return [f"The orders of run {run['run_id']} are in doubt. {run['warning']}"]
        if run["command"] == REFRESH_ORDERS and run["status"] != "running":
            return [f"The orders are not up to date. Run {describe_run(run)}"]
    return []


def describe_health(state: dict[str, Any]) -> str:
    lines = [("Problem", problem) for problem in state["problems"]] or [("Health", "ok")]
    lines += [("Warning", warning) for warning in state["warnings"]]
    if state["last_date"]:
        age = counted(state["data_age_days"], "day")
        lines.append(("Data", f"demand up to {state['last_date']}, {age} ago"))
    if state["hours_since_refresh"] is not None:
        lines.append(("Refreshed", f"{state['hours_since_refresh']:.1f} hours ago"))
    if state["scorecard"]:
        lines.append(("Scorecard", describe_scores(state["scorecard"])))
    loads = [
        f"{load['load_id']}: {load['file']} ({load['kind']}, {counted(load['row_count'], 'row')})"
        for load in reversed(state["loads"])
    ]
    if len(loads) > _LOADS_SHOWN:
        loads[_LOADS_SHOWN:] = [f"and {len(loads) - _LOADS_SHOWN:,} earlier (see --json)"]
    runs = [describe_run(run) for run in state["runs"][:_RUNS_SHOWN]]
    for label, texts in (("Runs", runs), ("Loads", loads)):
        lines += [("" if number else label, text) for number, text in enumerate(texts)]
    return labelled(lines)


def describe_failure(failure: dict[str, str]) -> str:
    message = " ".join(failure["message"].splitlines())
    return f"A refresh failed at {failure['failed_at'][:19]} UTC. {message}"


def describe_run(run: dict[str, Any]) -> str:
    text = f"{run['run_id']}: {run['command']} at {run['started_at'][:19]} UTC, {run['status']}"
    if run["finished_at"]:
        start, end = (datetime.fromisoformat(run[name]) for name in ("started_at", "finished_at"))
        text += f" in {(end - start).total_seconds():.1f} s"
    if run["status"] == "published" and run["items"]:
        text += f", {counted(run['items'], 'item')}"
    if refused := sum(one["outcome"] == "refused" for one in run["inputs"] or ()):
        text += f", {counted(refused, 'file')} not loaded"
    return text + (f". {run['message'].splitlines()[0]}" if run["message"] else "")
