"""The main flow: demand history in, published policies out."""

from pathlib import Path
from typing import Any

from prefect import flow

from flows.recording import recorded_run
from schemas.settings import DEFAULT_WAREHOUSE, resolve_settings
from tasks.forecast.categorise import rank_by_volume
from tasks.forecast.fit import fit
from tasks.forecast.knowledge import place_knowledge
from tasks.history.aggregate import aggregate
from tasks.history.lead_times import set_lead_times
from tasks.ingest.inbox import settled_files
from tasks.ingest.load import Loaded, load_inputs
from tasks.planning.changes import forgotten_settings, is_up_to_date, record_changes
from tasks.planning.checks import check_results
from tasks.planning.current_levels import compare_current_levels
from tasks.planning.optimise import choose_levels
from tasks.planning.plan import plan
from tasks.present.summary import summarise
from tasks.publish import publish, publish_elsewhere
from tasks.runtime.step import Run


@flow(name="onhand-refresh", persist_result=False)
def refresh(
    files: list[str] | None = None,
    items: str | None = None,
    warehouse: str = DEFAULT_WAREHOUSE,
    config: str | None = None,
    settings: dict[str, Any] | None = None,
    inbox: str | None = None,
) -> str:
    """Load what is new, plan every item and publish. Returns the summary.

    `settings` beat the `config` file, which is read anew on every run. A refused file
    stops the run, unless it is in the `inbox` folder.
    """
    with recorded_run(warehouse, "run", lambda: resolve_settings(settings, config)) as run:
        dropped = settled_files(Path(inbox), run.settings.settle) if inbox else []
        loaded = load_inputs(run, files or [], items, dropped)
        if not is_up_to_date(run):
            return replan(run, loaded)
        publish_elsewhere(run)
        run.summary = summarise(run.store.layout.published, run.inputs, skipped=True)
        return run.summary


def replan(run: Run, loaded: Loaded | None = None) -> str:
    """Plan the stored demand with the run's settings, and publish. Returns the summary."""
    forgotten = forgotten_settings(run)
    history = aggregate(run, loaded)
    set_lead_times(run, history)
    place_knowledge(run, history)
    fitted = fit(run, rank_by_volume(run, history))
    planned = plan(run, fitted, choose_levels(run, fitted))
    compared = compare_current_levels(run, planned)
    checked = check_results(run, planned)
    publish(run, compared, record_changes(run, checked))
    run.summary = summarise(run.store.layout.published, run.inputs, forgotten)
    return run.summary
