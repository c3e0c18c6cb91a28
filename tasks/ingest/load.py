"""Store the rows of each input that is new."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from schemas.errors import RefusedDataError
from schemas.inputs import DEMAND_FILE, ITEM_FILE, LATEST_KINDS, InputKind
from schemas.inputs.forecast import FORECAST_FILE
from schemas.inputs.receipts import RECEIPTS_FILE
from schemas.paths import expanded
from schemas.settings.loading import LoadSettings
from schemas.settings.reading import ReadSettings
from schemas.tables.inputs import rows_table
from schemas.tables.storage import LOAD_ATTRIBUTES, LOAD_CHECKS, LOAD_REJECTS, LOAD_UNITS
from tasks.ingest import meaning
from tasks.ingest.formats import Source, find_source, find_sources
from tasks.ingest.inbox import todays_files
from tasks.ingest.past_readings import compare_with_last
from tasks.ingest.spellings import Locations
from tasks.ingest.validated_input import ValidatedInput
from tasks.runtime.findings import Finding, findings_frame
from tasks.runtime.step import Run, step
from warehouse import loads
from warehouse.runs import now


@dataclass(frozen=True)
class _Input:
    source: Source
    kind: InputKind
    content_hash: str
    optional: bool  # if it is refused, the run goes on without it


@dataclass(frozen=True)
class Loaded:
    """What became of a run's inputs."""

    refusals: tuple[Finding, ...]  # of inbox files, which the run goes on without


@step("Loading")
def load_inputs(run: Run, files: Sequence[str], items: str | None, inbox: Sequence[str]) -> Loaded:
    """Load the files that the settings name. `files` and `items` override those settings.

    A refused file stops the run, unless it came from the inbox.
    """
    for warning in run.settings.warnings:
        run.executor.warn(warning)
    files = files or run.settings.files_of(DEMAND_FILE)
    names = {kind: name for kind in LATEST_KINDS for name in run.settings.files_of(kind)}
    names |= {ITEM_FILE: items} if items else {}
    inputs = _find(run, files, DEMAND_FILE, optional=False)
    others = [
        one
        for kind in LATEST_KINDS
        if kind in names
        for one in _find(run, [names[kind]], kind, optional=False)
    ]
    for name in inbox:
        try:
            inputs += _find(run, [name], DEMAND_FILE, optional=True)
        except RefusedDataError as error:
            _record_refusal(run, name, error)
    # Skip a file of another kind that merely lies in a folder of demand files. A workbook that is
    # named as both kinds is loaded as both.
    named_as_demand = {expanded(name).resolve() for name in files}
    taken = {
        one.source.name
        for one in others
        if names[one.kind] not in files and one.source.path.resolve() not in named_as_demand
    }
    todays = todays_files(run.settings) - named_as_demand
    inputs = [
        one
        for one in inputs
        if one.source.name not in taken and one.source.path.resolve() not in todays
    ]
    current_hashes = {(one.source.name, one.kind.name): one.content_hash for one in inputs}
    active = loads.active_loads(run.store)
    locations = Locations(run.store, _lasting_loads(active, inputs + others))
    for one in inputs + others:
        try:
            outcome = _load(run, one, active, current_hashes, locations)
            run.inputs.append({"file": one.source.name, "outcome": outcome})
        except RefusedDataError as error:
            _record_refusal(run, one.source.name, error)
            if not one.optional:
                raise
            loads.delete(run.store, loads.next_load_id(run.store))  # the rows stored so far
    return Loaded(tuple(run.refusals))


def load_frames(run: Run, frames: Mapping[InputKind, pl.DataFrame]) -> Loaded:
    """Load one data frame of each kind into an empty store, just as files are loaded."""
    locations = Locations(run.store, [])
    for kind, frame in frames.items():
        source = Source(f"the {kind.name} frame", Path(), frame=frame)
        # An empty store has no earlier load to compare the content with, so it needs no hash.
        one = _Input(source, kind, content_hash="", optional=False)
        _load(run, one, [], {}, locations)
    return Loaded(())


@step("Finding the inputs", retry=True)
def _find(run: Run, names: Sequence[str], kind: InputKind, *, optional: bool) -> list[_Input]:
    scratch = run.store.layout.scratch
    sources = (
        find_sources(names, scratch) if kind.is_history else [find_source(names[0], kind, scratch)]
    )
    return [_Input(source, kind, source.content_hash(), optional) for source in sources]


def _lasting_loads(active: list[loads.Load], inputs: list[_Input]) -> list[int]:
    """The stored loads that none of these inputs will replace."""
    hashes = {(one.kind.name, one.source.name): one.content_hash for one in inputs}
    latest = {one.kind.name: one.content_hash for one in inputs if not one.kind.is_history}
    return [
        load["load_id"]
        for load in active
        if (hashes.get((load["kind"], load["file"])) or latest.get(load["kind"]))
        in (None, load["content_hash"])
    ]


def _record_refusal(run: Run, name: str, error: RefusedDataError) -> None:
    run.inputs.append({"file": name, "outcome": "refused"})
    run.refusals.append(Finding("inbox files can be used", "warning", f"Not loaded: {error}", 1))


def _load(
    run: Run,
    one: _Input,
    all_active: list[loads.Load],
    current_hashes: dict[tuple[str, str], str],
    locations: Locations,
) -> str:
    """Store a file's rows, unless they are already stored. Returns what happened, in a word.

    `all_active` is kept up to date, so that the loads need not be read again for every file.
    """
    store, name, options = run.store, one.source.name, _options(run, one.kind)
    active = [load for load in all_active if load["kind"] == one.kind.name]
    earlier = next((x for x in active if not one.kind.is_history or x["file"] == name), None)
    # Find the loads with the same content. A load doesn't count if its own file changes in this
    # run, since its content is about to be replaced.
    duplicates = [
        load
        for load in active
        if load["content_hash"] == one.content_hash
        and current_hashes.get((load["file"], load["kind"]), one.content_hash) == one.content_hash
    ]
    duplicate = earlier if earlier in duplicates else next(iter(duplicates), None)
    if (
        duplicate
        and json.loads(duplicate["options"]) == options
        and duplicate["reader_version"] == meaning.VERSION
    ):
        if earlier in (None, duplicate):
            return "unchanged"
        loads.remove(store, earlier)
        all_active.remove(earlier)
        return "replaced"
    has_others = any(load is not earlier and load is not duplicate for load in active)
    # Beside other files, one with no units may be for a week in which nothing sold.
    is_alone = not has_others and len(current_hashes) < 2
    load_id = loads.next_load_id(store)
    rows, rejected = _store_rows(
        run, one, load_id, locations, has_others=has_others, is_alone=is_alone
    )
    if duplicate and earlier and earlier is not duplicate:
        loads.remove(store, earlier)
        all_active.remove(earlier)
    if replaced := duplicate or earlier:
        loads.retire(store, replaced)
        all_active.remove(replaced)
    load = {
        "load_id": load_id,
        "file": name,
        "kind": one.kind.name,
        "replaces": replaced and replaced["load_id"],
        # Reading the same content another way doesn't make it newer.
        "precedence": duplicate["precedence"] if duplicate else load_id,
        "overlap": run.settings.overlap,
        "row_count": rows,
        "rejected_count": rejected,
        "content_hash": one.content_hash,
        "options": json.dumps(options),
        "reader_version": meaning.VERSION,
        "loaded_at": now(),
        "run_id": run.id,
    }
    loads.add_load(store, load)
    all_active.append(load)
    return "replaced" if replaced else "loaded"


def _options(run: Run, kind: InputKind) -> dict[str, object]:
    """The settings that decide what a file's rows become, where they are not the default."""
    names = {
        *ReadSettings.model_fields,
        *(LoadSettings.model_fields if kind.is_history else ("include", "exclude")),
    } - {"inactive"}
    names |= {"inactive"} if kind is ITEM_FILE else set()
    options = run.settings.model_dump(
        mode="json", include=names - {"max_rejected"}, exclude_defaults=True
    )
    # Their quantities are converted to the items' units, so they are read again if those change.
    if kind in (FORECAST_FILE, RECEIPTS_FILE) and (units := run.store.frame("item_units")).height:
        options["item_units"] = hashlib.sha256(units.write_csv().encode()).hexdigest()[:16]
    return options


def _store_rows(
    run: Run, one: _Input, load_id: int, locations: Locations, *, has_others: bool, is_alone: bool
) -> tuple[int, int]:
    """Returns how many rows were read, and how many set aside."""
    table, label = rows_table(one.kind), pl.lit(load_id).alias("load_id")
    validated = ValidatedInput(one.source, one.kind, run.settings, run)
    for _, rows, rejects in validated.checked():
        stored = pl.selectors.by_name(*(c.name for c in table.columns), require_all=False)
        run.store.append(table, locations.respelled(rows).with_columns(label).select(stored))
        run.store.append(LOAD_REJECTS, rejects.with_columns(label))
    validated.require_usable(corrects_others=has_others)
    if is_alone:
        validated.require_units()
    changes = compare_with_last(run, one.source, one.content_hash, validated.meaning)
    findings = findings_frame([*validated.findings(), *locations.take_findings(), *changes])
    run.store.append(LOAD_CHECKS, findings.with_columns(label, file=pl.lit(one.source.name)))
    if (units := validated.item_units()) is not None:
        run.store.append(LOAD_UNITS, units.with_columns(label))
    for cells in validated.meaning.further_columns():
        run.store.append(LOAD_ATTRIBUTES, cells.with_columns(label))
    return validated.rows, validated.rejected
