"""The main flow: demand history in, published policies out."""

from pathlib import Path
from typing import Any

from prefect import flow

from flows.orders import order_after_refresh
from flows.recording import recorded_run
from schemas.errors import OnhandError
from schemas.inputs import STOCK_FILE
from schemas.settings import DEFAULT_WAREHOUSE, resolve_settings
from tasks.ingest.inbox import settled_files, todays_files
from tasks.ingest.load import Loaded, load_inputs
from tasks.ingest.unread import noting_what_is_read
from tasks.planning.changes import forgotten_settings, is_up_to_date, record_changes
from tasks.planning.sequence import plan_stored_demand
from tasks.present.summary import summarise
from tasks.publish import publish, publish_elsewhere
from tasks.records.scorecard import score_plans
from tasks.runtime.compiling import compiling_alongside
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

    `settings` override the `config` file, which is read again on every run. A refused file stops
    the run, unless it is in the `inbox` folder. If the settings name a stock file, orders are then
    proposed in a separate run, so that the plan is published even if that file is bad.
    """
    with recorded_run(warehouse, "run", lambda: resolve_settings(settings, config)) as run:
        dropped = settled_files(Path(inbox), run.settings.settle) if inbox else []
        todays = todays_files(run.settings)
        dropped = [name for name in dropped if Path(name).resolve() not in todays]
        named = [*dropped, *(files or []), items, config]
        with (
            noting_what_is_read(run.store.layout, inbox, run.settings, named),
            compiling_alongside(run),
        ):
            loaded = load_inputs(run, files or [], items, dropped)
            if is_up_to_date(run):
                publish_elsewhere(run)
                run.summary = summarise(run.store.layout.published, run.inputs, skipped=True)
            else:
                replan(run, loaded)
    if not run.settings.files_of(STOCK_FILE):
        return run.summary
    try:
        return f"{run.summary}\n\n{order_after_refresh(warehouse, run.settings, inbox)}"
    except OnhandError as error:
        raise OnhandError(f"The plan is published, but not today's orders. {error}") from None


def replan(run: Run, loaded: Loaded | None = None) -> str:
    """Plan the stored demand with the run's settings, and publish. Returns the summary."""
    forgotten = forgotten_settings(run)
    compared, checked = plan_stored_demand(run, loaded)
    publish(run, compared, record_changes(run, checked), score_plans(run, checked))
    run.summary = summarise(run.store.layout.published, run.inputs, forgotten)
    return run.summary
