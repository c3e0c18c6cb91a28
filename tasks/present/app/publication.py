"""The newest published tables, kept open between requests, with what the pages derive from them."""

import tempfile
import threading
import weakref
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import duckdb
import polars as pl

from schemas.errors import OnhandError
from tasks.ordering.trial import Trial, orders_settings
from tasks.records.past_proposals import Proposals, proposals_of_run
from warehouse.database import Database, literal
from warehouse.layout import MANIFEST_NAME, Layout
from warehouse.published import another_reader, open_published
from warehouse.records import Records, has_uncopied_decisions, open_records
from warehouse.runs import last_plan

_MEMORY_LIMIT = "1600MB"
_MOST_CHOICES = 300
_TRIALS_KEPT = 32
_SECONDS_BETWEEN_LOOKS, _SECONDS_AFTER_A_FAULT = 1, 300
#: The columns of `listed_items` that a page offers the values of.
FILTERS = ("supplier", "location", "category", "pattern", "value_class", "state")


class Publication:
    """It closes itself when the last request that uses it has ended."""

    def __init__(self, layout: Layout, folder: Path) -> None:
        self.layout, self.folder = layout, folder
        stack = ExitStack()
        weakref.finalize(self, stack.close)
        spill = stack.enter_context(tempfile.TemporaryDirectory(prefix="onhand-app-"))
        self._database = database = stack.enter_context(open_published(folder))
        database.connection.execute(
            f"SET temp_directory = {literal(spill)}; SET memory_limit = '{_MEMORY_LIMIT}'"
        )
        self._idle: list[Database] = []
        self._lock = threading.Lock()
        plan = last_plan(database)
        assert plan is not None
        self.plan = plan
        has_uncopied_decisions(database, layout)  # refuses records that have lost decisions
        database.execute("app_items")
        self.facts = database.row("app_facts")
        self.choices = {name: _commonest(database, name) for name in FILTERS}
        self.proposals: Proposals | None = None
        with open_records(layout) as records:
            if self.facts["orders_run_id"] is not None:
                run_id, day = self.facts["orders_run_id"], self.facts["as_of"]
                self.proposals = proposals_of_run(records, database, run_id, day)
            self._decisions = records.decisions_after(self._counted(records))
        self._settings = orders_settings(database, folder)
        self._trials: dict[tuple[str, ...], Trial] = {}

    @property
    def edition(self) -> str:
        """Text that changes with the plan or the orders, but not with a backtest."""
        return (
            f"{self.facts['plan_run_id']}/{self.facts['orders_run_id']}/{self.plan['started_at']}"
        )

    @contextmanager
    def reader(self) -> Iterator[Database]:
        with self._lock:
            database = self._idle.pop() if self._idle else another_reader(self._database)
        try:
            yield database
        finally:
            self._idle.append(database)

    def later_decisions(self, records: Records) -> pl.DataFrame:
        """Every decision that the proposals did not allow for, the oldest first."""
        with self._lock:
            known = self._decisions["decision_id"]
            new = records.decisions_after(known[-1] if len(known) else self._counted(records))
            self._decisions = pl.concat([self._decisions, new])
            return self._decisions

    def trial(self, codes: list[str]) -> Trial | None:
        """None if the plan that the orders came from is not at hand."""
        if self._settings is None:
            return None
        key = tuple(sorted(set(codes)))
        if (trial := self._trials.get(key)) is None:
            day, period = self.facts["as_of"], self.plan["period"]
            trial = Trial(self.folder, self._settings, day, period, list(key))
            self._trials = dict([*self._trials.items(), (key, trial)][-_TRIALS_KEPT:])
        return trial

    def _counted(self, records: Records) -> int:
        return self.proposals.last_decision if self.proposals else records.last_decision_id()


def _commonest(database: Database, column: str) -> list[str]:
    query = f"""
        SELECT {column} FROM memory.listed_items WHERE {column} <> ''
        GROUP BY 1 ORDER BY count(*) DESC, 1 LIMIT {_MOST_CHOICES}
    """
    return sorted(database.run_text(query).to_series())


class Publications:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        #: Held from the check that an order is as its buyer saw it until the change is stored.
        self.writing = threading.Lock()
        self._lock = threading.Lock()
        self._newest: tuple[object, Publication] | None = None

    def newest(self) -> Publication | None:
        """None if nothing is published."""
        with self._lock:
            folder = self.layout.published.resolve()
            try:
                # A warehouse that is made anew has folders of the same names.
                identity = folder, (folder / MANIFEST_NAME).stat().st_mtime_ns
            except OSError:
                return None
            if self._newest is None or self._newest[0] != identity:
                self._newest = None
                self._newest = identity, Publication(self.layout, folder)
            return self._newest[1]

    def keep_ready(self, stop: threading.Event) -> None:
        """Open each publication as it arrives, which takes seconds in a large catalogue."""
        while not stop.is_set():
            try:
                self.newest()
                stop.wait(_SECONDS_BETWEEN_LOOKS)
            except (OnhandError, OSError, duckdb.Error):
                stop.wait(_SECONDS_AFTER_A_FAULT)  # the next page will meet it, and report it
