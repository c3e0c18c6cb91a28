"""Notice when a changed file holds less history than its last version, and keep the older rows."""

from collections.abc import Iterator
from datetime import date
from pathlib import PurePath

import polars as pl

from schemas.settings.history import HistorySettings
from schemas.tables.storage import DEMAND_ROWS
from tasks.history.calendar import without_strays
from tasks.history.reexports import without_sparse_start
from tasks.runtime.findings import Finding, counted
from warehouse.loads import Load
from warehouse.store import Store

# A rolling export varies a little in length, so the history must shrink by both of these.
_SHRINK_SHARE, _SHRINK_DAYS = 0.05, 7


def keep_older_rows(store: Store, loads: list[Load]) -> None:
    """Copy the older rows into each file's new version, so that the next version keeps them too."""
    for load in loads:
        if load["replaces"] is not None:
            versions = {"old": load["replaces"], "new": load["load_id"]}
            # A single backdated line does not mark the start of the new version.
            dates = without_sparse_start(store.frame("version_dates", **versions))
            start = dates["date"][0] if dates.height else date.max
            store.append_query(
                DEMAND_ROWS, "keep_older_rows", **versions, start=start, overlap=load["overlap"]
            )


def version_findings(
    store: Store, settings: HistorySettings, loads: list[Load], dates: pl.Series
) -> Iterator[Finding]:
    kept = store.run_text("SELECT count(*) FROM active_rows WHERE line IS NULL").item()
    yield Finding.of(
        "rows come from the latest files",
        kept,
        f"{counted(kept, 'older row')} kept from earlier versions of a file (--older-rows keep).",
    )
    changed = (load for load in loads if load["replaces"] is not None)
    shrunk = [text for load in changed if (text := _shrinkage(store, settings, load, dates))]
    yield Finding.of("history doesn't shrink", len(shrunk), "".join(shrunk[:1]), "warning")


def _shrinkage(store: Store, settings: HistorySettings, load: Load, dates: pl.Series) -> str | None:
    """What the file's last version covered that its new one, and the other files, do not."""
    old, new = (
        without_strays(store.frame("dates_of_load", load=number, last_day=settings.last_day))
        for number in (load["replaces"], load["load_id"])
    )
    if old.is_empty() or new.is_empty():
        return None
    # Another file can make up for the lost dates only if it has the same locations.
    first, last = store.run_text(
        "SELECT min(date), max(date) FROM row_days WHERE date BETWEEN $first AND $last "
        "AND location IN (SELECT location FROM row_days WHERE load_id = $load)",
        first=dates[0],
        last=dates[-1],
        load=load["load_id"],
    ).row(0)
    if first is None:
        return None
    was_first, was_last = old["date"][0], old["date"][-1]
    before, now = (was_last - was_first).days, (last - first).days
    if before - now < max(_SHRINK_SHARE * before, _SHRINK_DAYS):
        return None
    name = PurePath(load["file"]).name
    remedy = f"`onhand unload {load['load_id']}` brings that version back."
    if was_first < first and settings.older_rows == "drop":
        remedy = (
            "If it is a rolling export, run again with --older-rows keep to keep the older rows."
        )
    return (
        f"The history shrank: {name} ran from {was_first} to {was_last}, and its new version from "
        f"{new['date'][0]} to {new['date'][-1]}. {remedy}"
    )
