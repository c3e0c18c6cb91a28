"""The proposals that a decision answers: the published ones, or earlier ones from the records."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from warehouse.database import Database
from warehouse.records import Records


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
    for snapshot in reversed(records.snapshots(published, "orders")):
        if snapshot.run_id == run_id and day in (None, snapshot.day):
            lines = records.table(snapshot, "proposals")
            return Proposals(run_id, snapshot.day, lines, snapshot.facts["last_decision"], True)
    # An older release kept no record of its proposals.
    last_run, last_day = _last_published(published)
    lines = published.frame("proposals_to_keep")
    if last_run != run_id or day not in (None, last_day):
        lines = lines.clear()
    return Proposals(run_id, day or last_day or date.min, lines, are_answered=True)


def proposals_before(records: Records, published: Database, day: date | None) -> Proposals:
    """The last proposals that were made for a day or an earlier one. With no day, the last."""
    for snapshot in reversed(records.snapshots(published, "orders")):
        if day is None or snapshot.day <= day:
            lines = records.table(snapshot, "proposals")
            return Proposals(snapshot.run_id, snapshot.day, lines, snapshot.facts["last_decision"])
    last_run, last_day = _last_published(published)
    lines = published.frame("proposals_to_keep")
    if last_day is None or last_day > (day or last_day):
        return Proposals(None, day or date.min, lines.clear())
    return Proposals(last_run, last_day, lines)


def _last_published(published: Database) -> tuple[int | None, date | None]:
    run_id, day = published.run_text("SELECT max(run_id), max(as_of) FROM order_proposals").row(0)
    return run_id, day
