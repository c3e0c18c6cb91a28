"""The flow behind `onhand unload`."""

from prefect import flow

from flows.recording import recorded_run
from flows.refresh import replan
from schemas.settings import Settings
from tasks.ingest.unload import clear_results, take_back
from tasks.publish import publish
from warehouse.loads import active_loads


@flow(name="onhand-unload", persist_result=False)
def unload(name: str, warehouse: str, settings: Settings) -> str:
    """Remove a load, or return to the version that it replaced, and plan again."""
    with recorded_run(warehouse, "unload", settings) as run:
        take_back(run, name)
        if active_loads(run.store, "demand"):
            return replan(run)
        clear_results(run)
        publish(run)
        return "The load is taken back. No demand is left, so the published tables are empty."
