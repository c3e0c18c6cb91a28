"""Commit a run and show its results, all at once."""

import json

from tasks.report import write_report
from tasks.step import Run, step
from warehouse import publishing
from warehouse.runs import now, update_run


@step("Publishing")
def publish(run: Run) -> None:
    store = run.store
    record_end(run, "published")
    folder = publishing.write_tables(store, run.id)
    with run.timing("Writing the report"):
        write_report(folder)
    publishing.keep_version(store.layout, folder, run.id)
    store.connection.commit()
    publishing.switch_to(store.layout, run.id)


def record_end(run: Run, status: str, message: str | None = None) -> None:
    update_run(
        run.store,
        run.id,
        status=status,
        message=message,
        finished_at=now(),
        inputs=json.dumps(run.inputs, ensure_ascii=False),
        timings=json.dumps({label: round(seconds, 3) for label, seconds in run.timings.items()}),
        **run.facts,
    )
