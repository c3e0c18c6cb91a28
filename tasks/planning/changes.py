"""What has changed since the last plan: in the inputs, and in the levels."""

import hashlib
import json
from dataclasses import dataclass
from datetime import date
from importlib.metadata import version

from schemas.settings import with_defaults
from schemas.settings.loading import LoadSettings
from schemas.settings.ordering import OrderSettings
from schemas.settings.reading import ReadSettings
from schemas.settings.running import RunSettings
from schemas.tables import ALL_TABLES
from schemas.tables.changes import POLICY_CHANGES, POLICY_HISTORY
from tasks.runtime.step import Run, step
from warehouse.loads import active_loads
from warehouse.publishing import is_whole
from warehouse.records import has_uncopied_decisions
from warehouse.runs import last_plan

# These settings affect a plan only through the loaded rows, or not at all.
_NOT_IN_THE_PLAN = {
    name
    for group in (ReadSettings, LoadSettings, OrderSettings, RunSettings)
    for name in group.model_fields
}
_DESTINATION = {"publish_to", "publish_schema"}
_NO_EFFECT_ON_LEVELS = {"title", "comparison_targets", "fuzzy_tolerance"}
_NEXT_DATED_ROW = "SELECT min(date) FROM demand_rows WHERE date > $today"


def fingerprint(run: Run) -> str:
    """A hash of everything that the plan depends on."""
    parts = [
        version("onhand"),
        [(table.name, table.definition()) for table in ALL_TABLES],
        run.settings.model_dump(mode="json", exclude=_NOT_IN_THE_PLAN),
        [(x["load_id"], x["content_hash"], x["options"]) for x in active_loads(run.store)],
        [finding.message for finding in run.refusals],
        # Rows dated after today join the history when their date arrives.
        str(run.store.run_text(_NEXT_DATED_ROW, today=date.today()).item()),
    ]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def is_up_to_date(run: Run) -> bool:
    last = last_plan(run.store)
    return (
        not run.settings.force
        and last is not None
        and last["fingerprint"] == fingerprint(run)
        and not _has_new_destination(run, last["settings"])
        and is_whole(run.store.layout.published)
        and not has_uncopied_decisions(run.store, run.store.layout)
    )


def _has_new_destination(run: Run, last: dict[str, object]) -> bool:
    """Later commands publish where the last plan did, so another place needs a plan of its own."""
    given = run.settings.model_fields_set & _DESTINATION
    return any(getattr(run.settings, name) != last.get(name) for name in given)


def changed_settings(run: Run) -> dict[str, object]:
    """The last plan's values for the settings that can move a level, where this run's differ."""
    last = last_plan(run.store)
    if last is None:
        return {}
    before = with_defaults(last["settings"])
    ignored = _NOT_IN_THE_PLAN | _NO_EFFECT_ON_LEVELS
    current = run.settings.model_dump(mode="json", exclude=ignored)
    return {name: before[name] for name, value in current.items() if before[name] != value}


def forgotten_settings(run: Run) -> dict[str, object]:
    """The last plan's values for settings that this run leaves at a different default."""
    last = last_plan(run.store)
    ignored = (_NOT_IN_THE_PLAN - _DESTINATION) | {"title"}
    current = run.settings.model_dump(mode="json", exclude=ignored)
    return {
        name: last["settings"][name]
        for name, value in current.items()
        if last and name not in run.settings.model_fields_set
        if last["settings"].get(name, value) != value
    }


@dataclass(frozen=True)
class Recorded:
    """`policy_history` has this plan, and `policy_changes` compares it with that of `last_run`."""

    last_run: int | None


@step("Comparing with the last plan")
def record_changes(run: Run, *results: object) -> Recorded:
    """`results` are those of the steps that made and checked the plan."""
    store, last = run.store, last_plan(run.store)
    store.append_query(POLICY_HISTORY, "policy_history", period=run.facts["period"])
    if last:
        store.rebuild(POLICY_CHANGES, old_run=last["run_id"], new_run=run.id)
    if run.settings.keep_history:
        store.execute("forget_old_policies", kept=run.settings.keep_history)
    run.facts["fingerprint"] = fingerprint(run)
    return Recorded(last["run_id"] if last else None)
