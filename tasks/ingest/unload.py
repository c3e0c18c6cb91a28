"""Undo the loading of a file."""

import os
from pathlib import PurePath

from schemas.errors import UsageError
from schemas.paths import absolute_path
from schemas.tables import PUBLISHED_TABLES
from schemas.tables.audit import LOADS, RUNS
from schemas.tables.changes import POLICY_HISTORY
from schemas.tables.history import PERIOD_DEMAND
from tasks.runtime.step import Run, step
from warehouse import loads

_NEVER_EMPTIED = (LOADS, RUNS, POLICY_HISTORY)


@step("Taking the load back")
def take_back(run: Run, name: str) -> None:
    """Remove a load, and restore the version of the file that it replaced, if there is one.

    `name` is the load's number, its path, or its file name if no other load has that name.
    """
    active = loads.active_loads(run.store)
    matches = (
        [x for x in active if x["file"] in (name, os.path.normpath(absolute_path(name)))]
        or [x for x in active if str(x["load_id"]) == name]
        or [x for x in active if PurePath(x["file"]).name == name]
    )
    if len(matches) != 1:
        choices = "".join(
            f"\n  {x['load_id']}: {x['file']} ({x['kind']})" for x in matches or active
        )
        problem = "matches more than one load" if matches else "is not loaded"
        raise UsageError(f"{name} {problem}. Give one of these, by number or path:{choices}")
    restored = loads.take_back(run.store, matches[0])
    outcome = "put back to its earlier version" if restored else "taken back"
    run.inputs.append({"file": matches[0]["file"], "outcome": outcome})


def clear_results(run: Run) -> None:
    """Empty the results, which no longer hold once all demand has been unloaded."""
    run.store.empty(*(t for t in PUBLISHED_TABLES if t.stored and t not in _NEVER_EMPTIED))
    run.store.empty(PERIOD_DEMAND)
    run.facts["items"] = 0
