"""Where batches run: on this machine's threads, or on a Dask cluster."""

from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from typing import Any

from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner

from schemas.errors import OnhandError
from schemas.settings import Settings
from tasks.runtime.step import thread_count

_WAIT_SECONDS = 20


@contextmanager
def batch_runner(settings: Settings) -> Iterator[tuple[TaskRunner, int]]:
    """A task runner, and how many tasks it can work on at once."""
    if settings.dask_address:
        with _dask_runner(settings.dask_address) as started:
            yield started
    else:
        threads = thread_count(settings)
        with ThreadPoolTaskRunner[Any](max_workers=threads) as runner:
            yield runner, threads


@contextmanager
def _dask_runner(address: str) -> Iterator[tuple[TaskRunner, int]]:
    try:
        from distributed import KilledWorker
        from prefect_dask import DaskTaskRunner
    except ImportError:
        raise OnhandError(
            '--dask-address needs prefect-dask. In the onhand folder: pip install ".[dask]"'
        ) from None
    with ExitStack() as stack:
        try:
            runner = stack.enter_context(
                DaskTaskRunner(address=address, client_kwargs={"timeout": _WAIT_SECONDS})
            )
            runner.client.wait_for_workers(1, timeout=_WAIT_SECONDS)
        except (OSError, ValueError) as error:
            raise OnhandError(
                f"The Dask cluster at {address} can't be used: {error}\n"
                "Start a scheduler with at least one worker, or leave out --dask-address."
            ) from None
        try:
            yield runner, sum(runner.client.nthreads().values())
        except (KilledWorker, CancelledError) as error:
            raise OnhandError(
                f"The Dask cluster at {address} lost a task for good: {error}\n"
                "See the workers' logs. If they ran out of memory, lower --batch-size."
            ) from None
