"""Store the rows of each input that is new."""

import json

import polars as pl

from schemas.inputs import DEMAND_FILE, ITEM_FILE, InputKind
from schemas.settings.reading import ReadSettings
from schemas.tables.storage import DEMAND_ROWS, ITEM_ROWS, LOAD_CHECKS, LOAD_REJECTS
from tasks.findings import findings_frame
from tasks.read import Source, find_sources, read
from tasks.step import Run, step
from tasks.validate import Validation, validate
from warehouse import loads
from warehouse.runs import now


@step("Loading")
def load_inputs(run: Run, demand: list[str], items: str | None) -> None:
    for names, kind in ((demand, DEMAND_FILE), ([items] if items else [], ITEM_FILE)):
        for source in find_sources(names, run.store.layout.scratch):
            run.inputs.append({"file": source.name, "outcome": _load(run, source, kind)})


def _load(run: Run, source: Source, kind: InputKind) -> str:
    content_hash = source.content_hash()
    options = json.dumps(run.settings.model_dump(include=set(ReadSettings.model_fields)))
    active = loads.active_loads(run.store, kind.name)
    if any((load["content_hash"], load["options"]) == (content_hash, options) for load in active):
        return "unchanged"
    earlier = next((x for x in active if kind is ITEM_FILE or x["file"] == source.name), None)
    load_id = loads.next_load_id(run.store)
    validation = _store_rows(run, source, kind, load_id)
    if earlier:
        loads.retire(run.store, earlier)
    loads.add_load(
        run.store,
        {
            "load_id": load_id,
            "file": source.name,
            "kind": kind.name,
            "replaces": earlier and earlier["load_id"],
            "precedence": load_id,
            "row_count": validation.rows,
            "rejected_count": validation.rejected,
            "content_hash": content_hash,
            "options": options,
            "loaded_at": now(),
            "run_id": run.id,
        },
    )
    return "replaced" if earlier else "loaded"


def _store_rows(run: Run, source: Source, kind: InputKind, load_id: int) -> Validation:
    table = DEMAND_ROWS if kind is DEMAND_FILE else ITEM_ROWS
    label = pl.lit(load_id).alias("load_id")
    validation = Validation(source.name, kind)
    reading = read(source, kind, run.settings)
    for chunk in reading.chunks:
        rows, rejects = validate(run, validation, chunk)
        run.store.append(table, rows.with_columns(label).select(c.name for c in table.columns))
        run.store.append(LOAD_REJECTS, rejects.with_columns(label))
    validation.require_enough(run.settings.max_rejected)
    checks = findings_frame([*reading.findings, *validation.findings()])
    run.store.append(LOAD_CHECKS, checks.with_columns(label, file=pl.lit(source.name)))
    return validation
