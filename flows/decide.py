"""The flow that publishes what `onhand decide` has recorded."""

from prefect import flow

from flows.recording import recorded_run
from schemas.settings import Settings
from tasks.publish import publish


@flow(name="onhand-decide", persist_result=False)
def publish_decisions(warehouse: str, settings: Settings) -> None:
    """Publish the table `decisions`. Any other run that publishes does that too."""
    with recorded_run(warehouse, "decide", settings) as run:
        publish(run)
