"""Commit a run and publish its results, so that readers see all of them or none."""

import json
from dataclasses import dataclass
from pathlib import Path

from schemas.errors import OnhandError
from tasks.present.report import write_report
from tasks.present.status import MAY_LACK_FILES
from tasks.runtime.step import Run, step
from warehouse import publishing
from warehouse.mirror import mirror_to_postgres
from warehouse.records import copy_decisions, open_records
from warehouse.runs import last_published_id, now, update_run


@dataclass(frozen=True)
class Publication:
    run_id: int
    folder: Path


@step("Publishing")
def publish(run: Run, *results: object) -> Publication:
    """`results` come from the earlier steps. They only show a scheduler the order of the steps."""
    store, last_id = run.store, last_published_id(run.store)
    copy_decisions(store)
    record_end(run, "published")
    folder = publishing.write_tables(store, run.id, last_id)
    with run.timing("Writing the report"):
        write_report(folder)
    publishing.keep_version(store.layout, folder, run.id)
    if files := ", ".join(map(str, run.outputs.waiting)):
        # The end of the run replaces this message, so it stays only if the process is killed.
        update_run(store, run.id, message=f"{MAY_LACK_FILES} {files}.")
    with run.outputs.released_after():
        store.connection.commit()
        publishing.switch_to(store.layout, run.id)
    with open_records(store.layout) as records:
        records.confirm_snapshots(store)
    publish_elsewhere(run)
    return Publication(run.id, store.layout.published)


def publish_elsewhere(run: Run) -> None:
    """Bring PostgreSQL up to date with the published folder, if the settings name a database."""
    if run.settings.publish_to:
        try:
            _copy_to_postgres(run, run.settings.publish_to)
        except OnhandError as error:
            raise OnhandError(
                f"The results are in {run.store.layout.published}, but PostgreSQL still has the "
                f"earlier ones. {error}"
            ) from None


@step("Copying to PostgreSQL", retry=True)
def _copy_to_postgres(run: Run, url: str) -> None:
    schema, take_over = run.settings.publish_schema, run.settings.take_over_schema
    mirror_to_postgres(run.store.layout, url, schema, take_over=take_over)


def record_end(run: Run, status: str, message: str | None = None) -> None:
    # The time taken to publish is known only afterwards, so it appears in the next publication.
    timings = {label: round(seconds, 3) for label, seconds in run.timings.items() if seconds}
    update_run(
        run.store,
        run.id,
        status=status,
        message=message,
        finished_at=now(),
        inputs=json.dumps(run.inputs, ensure_ascii=False),
        timings=json.dumps(timings),
        **run.facts,
    )
