"""What every flow that writes needs: the lock, one transaction, and a row in the `runs` table."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import duckdb
import httpx
from prefect.artifacts import create_markdown_artifact
from prefect.runtime import deployment, flow_run

from flows.executor import PrefectExecutor
from schemas.errors import OnhandError, RefusedDataError
from schemas.paths import absolute_path
from schemas.settings import Settings
from tasks.publish import record_end
from tasks.runtime.step import Run, thread_count
from warehouse.failure import clear_failure, note_failure
from warehouse.journal import write_journal
from warehouse.layout import Layout
from warehouse.lock import is_locked
from warehouse.publishing import switch_to
from warehouse.runs import last_published_id, start_run
from warehouse.store import Store, open_store, storage_faults


@contextmanager
def recorded_run(
    warehouse: str, command: str, settings: Settings | Callable[[], Settings]
) -> Iterator[Run]:
    """Nothing that the body stores is kept unless it calls `publish`.

    If reading the settings can fail, pass a function, so that this failure is recorded too.
    """
    layout = Layout(absolute_path(warehouse))
    is_refresh = command == "run"
    run, ending = None, None
    try:
        settings = settings() if callable(settings) else settings
        with open_store(layout, wait=settings.lock_wait, threads=thread_count(settings)) as store:
            run = _open(store, command, settings)
            if is_refresh:
                clear_failure(layout)
            try:
                with storage_faults(layout), run.outputs:
                    yield run
            except BaseException as error:
                # On a full disk even this fails, and the next writer marks the run as interrupted.
                with suppress(duckdb.Error, OSError):
                    ending = _close(run, error)
                raise
            ending = _close(run, None)
    except Exception as error:
        # A command that gave up on the lock shows its error, so it needs no record for `status`.
        # Nobody watches a deployment's run, so its failure is always recorded.
        if is_refresh and ending is None and (deployment.id or not is_locked(layout)):
            note_failure(layout, _message_of(error))
        raise
    finally:
        # Done after releasing the lock, because a request to a server that is down is slow to fail.
        if run and ending:
            _create_summary_artifact(run, *ending)


def _open(store: Store, command: str, settings: Settings) -> Run:
    switch_to(store.layout, last_published_id(store))
    run_id = start_run(
        store,
        command=command,
        settings=settings.model_dump_json(),
        flow_run_id=flow_run.id,
    )
    run = Run(run_id, store, settings, PrefectExecutor())
    write_journal(store)
    store.connection.begin()
    return run


def _close(run: Run, error: BaseException | None) -> tuple[str, str]:
    """Record the end of the run. Returns its status, and its error message or summary."""
    with suppress(duckdb.TransactionException):  # `publish` has already committed.
        run.store.connection.rollback()
    if last_published_id(run.store) == run.id:
        status = "published"
    elif error is None:
        status = "unchanged"
    elif isinstance(error, RefusedDataError):
        status = "refused"
    else:
        status = "failed" if isinstance(error, Exception) else "interrupted"
    message = None if error is None else _message_of(error)
    record_end(run, status, message)
    write_journal(run.store)
    return status, message or run.summary


def _message_of(error: BaseException) -> str:
    return str(error) if isinstance(error, OnhandError) else repr(error)


def _create_summary_artifact(run: Run, status: str, text: str) -> None:
    timings = ", ".join(f"{label} {seconds:.1f} s" for label, seconds in run.timings.items())
    # As a code block, so that item codes and file names are not read as Markdown.
    body = "".join(f"    {line}\n" for line in text.splitlines())
    # The run is already recorded, so a server that is down must not fail the run.
    with suppress(httpx.HTTPError):
        create_markdown_artifact(
            f"## Run {run.id}: {status}\n\n{body}\n{timings}", key="onhand-summary"
        )
