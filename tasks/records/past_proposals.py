"""The proposals that a decision answers: the published ones, or earlier ones from the records."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date, timedelta

import polars as pl

from tasks.runtime.planned import first_forecast_day
from warehouse.database import Database, sql
from warehouse.records import Records
from warehouse.runs import last_plan


@dataclass(frozen=True)
class Proposals:
    """The proposals of one `orders` run. There are no `lines` if it is not known."""

    run_id: int | None
    day: date
    lines: pl.DataFrame  # as in proposals_to_keep.sql
    last_decision: int = 0  # the last `decision_id` that they allowed for
    #: Whether the buyer is answering these very proposals, and not merely ordering after them.
    are_answered: bool = False


def proposals_of_run(
    records: Records, published: Database, run_id: int, day: date | None = None
) -> Proposals:
    """Run numbers repeat in a rebuilt warehouse, so give the `day` of the proposals if known."""
    found = _latest(records, published, lambda run, made: run == run_id and day in (None, made))
    return replace(found or _unknown(published, day), run_id=run_id, are_answered=True)


def proposals_before(records: Records, published: Database, day: date | None) -> Proposals:
    """The last proposals that were made for a day or an earlier one. With no day, the last."""
    found = _latest(records, published, lambda _, made: made <= (day or made))
    return found or _unknown(published, day)


def _latest(
    records: Records, published: Database, is_wanted: Callable[[int, date], bool]
) -> Proposals | None:
    for snapshot in reversed(records.snapshots(published, "orders")):
        if is_wanted(snapshot.run_id, snapshot.day):
            lines = records.table(snapshot, "proposals")
            return Proposals(snapshot.run_id, snapshot.day, lines, snapshot.facts["last_decision"])
    # An older release published its proposals, but kept no record of them.
    run_id, day = published.run_text("SELECT max(run_id), max(as_of) FROM order_proposals").row(0)
    if day and is_wanted(run_id, day):
        return Proposals(run_id, day, published.frame("proposals_to_keep"))
    return None


def _unknown(published: Database, day: date | None) -> Proposals:
    lines = published.run_text(f"{sql('proposals_to_keep')} LIMIT 0")
    return Proposals(None, day or _day_after_history(published), lines)


def usual_day(published: Database, proposals: Proposals) -> date:
    """The day of the proposals, as long as they are being answered or no later plan is known."""
    plan = last_plan(published)
    if proposals.are_answered or (plan and plan["run_id"] < (proposals.run_id or 0)):
        return proposals.day
    return max(proposals.day, _day_after_history(published))


def _day_after_history(published: Database) -> date:
    plan = last_plan(published)
    if not (plan and plan["last_date"]):
        return date.today()
    return max(first_forecast_day(published, plan["period"]), plan["last_date"] + timedelta(1))
