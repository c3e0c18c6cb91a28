"""Decide which rows of earlier files a later file replaces."""

from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

import numpy as np
import polars as pl

from schemas.tables.history import SUPERSEDED_DAYS
from tasks.runtime.findings import Finding, counted, listed, units
from warehouse.store import Store

# An item-day is one item on one date. A newer file is a re-export, and not a file of corrections,
# if it repeats unchanged at least this share and this number of the stored item-days of its items.
_UNCHANGED_SHARE, _LEAST_UNCHANGED = 0.5, 2
# It also is one if it repeats this share and number of all items' item-days, changed or not.
_NEARLY_ALL, _LEAST_REPEATED = 0.8, 10
# Dates at either end of the newer file are outside the re-exported span if the file lacks this
# many more of their item-days than it repeats.
_MOST_LACKING = 2
# An item that the newer file lacks counts as deleted if it had at most `most_lines` days in the
# span, and rows on at most `rare_share` of all dates.
_RARE_ITEM = {"most_lines": 2, "rare_share": 0.25}


def supersede(store: Store) -> list[Finding]:
    """Fill `superseded_days`. Loads that share no date and location with another cost nothing."""
    store.empty(SUPERSEDED_DAYS)
    still_counted: list[dict[str, Any]] = []
    overridden: list[tuple[str, str]] = []
    for newer in store.frame("load_spans").to_dicts():
        locations = set(newer["locations"])
        older = [
            load
            for load in still_counted
            if load["first"] <= newer["last"] and newer["first"] <= load["last"]
            if not locations.isdisjoint(load["locations"])
        ]
        if older:
            _replace_overlap(store, newer, older)
            overridden += store.frame("overridden_corrections", newer=newer["load_id"]).rows()
            gone = dict(
                store.run_text(
                    "SELECT load_id, sum(row_count) FROM superseded_days GROUP BY load_id"
                ).iter_rows()
            )
            still_counted = [x for x in still_counted if gone.get(x["load_id"], 0) < x["row_count"]]
        still_counted.append(newer)
    return [*_findings(store), _disagreement(overridden)]


def _replace_overlap(store: Store, newer: dict[str, Any], older: list[dict[str, Any]]) -> None:
    ids, load = [load["load_id"] for load in older], newer["load_id"]
    store.execute(
        "overlapping_days", newer=load, older=ids, first=newer["first"], last=newer["last"]
    )
    # Rows that were kept from the file's earlier versions have no line, and were not re-exported.
    first = store.run_text(
        "SELECT min(date) FROM demand_rows WHERE load_id = $load AND line IS NOT NULL", load=load
    ).item()
    span = _repeated_span(
        store.frame("overlapping_dates").filter(pl.col("date") >= first),
        starts_within=first >= min(load["first"] for load in older),
        ends_within=newer["last"] <= max(load["last"] for load in older),
    )
    store.append_query(
        SUPERSEDED_DAYS,
        "superseded_days",
        older=ids,
        first=span["date"].min(),
        last=span["date"].max(),
        is_complete=_is_complete(span),
        **_RARE_ITEM,
    )


def _repeated_span(dates: pl.DataFrame, *, starts_within: bool, ends_within: bool) -> pl.DataFrame:
    """The rows of `overlapping_dates` that the newer file re-exports. Corrections have none.

    One backdated line must not stretch the span over weeks that the file leaves out.
    """
    if starts_within:
        dates = without_sparse_start(dates)
    if ends_within:
        dates = without_sparse_start(dates.reverse()).reverse()
    held, unchanged = int(dates["of_its_items"].sum()), int(dates["unchanged"].sum())
    if unchanged >= max(_UNCHANGED_SHARE * held, _LEAST_UNCHANGED):
        return dates
    is_restated = _is_complete(dates) and int(dates["repeated"].sum()) >= _LEAST_REPEATED
    return dates if is_restated else dates.clear()


def _is_complete(dates: pl.DataFrame) -> bool:
    return int(dates["repeated"].sum()) >= _NEARLY_ALL * int(dates["item_days"].sum())


def without_sparse_start(dates: pl.DataFrame) -> pl.DataFrame:
    """Drop the leading dates on which the newer file repeats few of the stored item-days."""
    lacking = np.cumsum((dates["of_its_items"] - 2 * dates["repeated"]).to_numpy())
    if not lacking.size or lacking.max() < _MOST_LACKING:
        return dates
    return dates[int(lacking.argmax()) + 1 :]


def _disagreement(overridden: list[tuple[str, str]]) -> Finding:
    """Copying or restoring a folder can change the order of its files, and so undo a correction."""
    names = [[PurePath(file).name for file in pair] for pair in overridden]
    pairs = [f"{winner} disagrees with {loser}, and wins" for loser, winner in names]
    return Finding.of(
        "corrections come last",
        len(pairs),
        f"{listed(pairs)} because it was loaded later. If the smaller file holds corrections, "
        "take it back with `onhand unload` and load it again.",
        "warning",
    )


def _findings(store: Store) -> Iterator[Finding]:
    totals = store.frame("superseded_totals")
    for check, repeated, what in (
        ("files don't overlap", True, "A later file replaced {} for the same item and day."),
        ("re-exports delete nothing", False, "A later export of the same dates no longer has {}."),
    ):
        gone = totals.filter(repeated=repeated)
        rows, files = int(gone["row_count"].sum()), [PurePath(file).name for file in gone["file"]]
        amount = f"{counted(rows, 'row')} ({units(gone['units'].sum())}) of {listed(files)}"
        remedy = (
            "If they are separate sales channels, load them with --overlap add."
            if repeated
            else "They are taken as deleted or re-dated, and don't count."
        )
        yield Finding.of(check, rows, f"{what.format(amount)} {remedy}")
