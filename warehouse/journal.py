"""A small file of the latest runs and the loads, readable while a run holds the working file."""

import json
from typing import Any

from warehouse.layout import Layout
from warehouse.loads import active_loads
from warehouse.lock import is_locked
from warehouse.store import Store

_LOAD_FIELDS = ("load_id", "file", "kind", "row_count", "rejected_count", "loaded_at")


def write_journal(store: Store) -> None:
    runs = store.frame("latest_runs").to_dicts()
    for run in runs:
        run.update({name: json.loads(run[name] or "null") for name in ("inputs", "timings")})
    loads = [{name: load[name] for name in _LOAD_FIELDS} for load in active_loads(store)]
    draft = store.layout.scratch / store.layout.journal.name
    draft.write_text(json.dumps({"runs": runs, "loads": loads}, default=str), encoding="utf-8")
    draft.replace(store.layout.journal)


def read_journal(layout: Layout) -> dict[str, list[dict[str, Any]]]:
    """`runs`, newest first, and `loads`. Both are empty if nothing has run."""
    # The lock is checked before and after the read, so that a run that starts or ends in between
    # is not reported as interrupted.
    was_locked = is_locked(layout)
    try:
        journal = json.loads(layout.journal.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {"runs": [], "loads": []}
    latest = journal["runs"][0]
    if latest["status"] == "running" and not was_locked and not is_locked(layout):
        latest["status"] = "interrupted"
    return journal
