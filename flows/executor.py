"""Run a flow's steps as Prefect tasks, and its batches on threads or on a Dask cluster."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from contextvars import copy_context
from functools import cache
from typing import Any, NamedTuple

from prefect import State, Task, get_run_logger
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import TaskRunResult
from prefect.runtime import task_run
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner
from prefect.utilities.callables import get_call_parameters

from schemas.errors import OnhandError, TransientError
from schemas.settings import Settings
from tasks.runtime.step import Executor, R, StepOptions, Workers, thread_count

_WAIT_SECONDS = 20  # for a Dask cluster to have a worker
_RETRY_SECONDS: list[float] = [1, 3, 10]


class PrefectExecutor(Executor):
    """Runs each step as a Prefect task. Create it inside the flow that the tasks belong to."""

    def __init__(self) -> None:
        self._flow_context = copy_context()

    def call(
        self, options: StepOptions, function: Callable[..., R], /, *args: Any, **kwargs: Any
    ) -> R:
        task = _as_task(function, options.label, options.retry)
        return (
            self._at_flow_level(task, *args, **kwargs) if options.large else task(*args, **kwargs)
        )

    @contextmanager
    def workers(self, settings: Settings) -> Iterator[Workers]:
        # In Prefect's graph, each batch follows the step that started it.
        started_by = {"batch": {TaskRunResult(id=task_run.id)}} if task_run.id else None
        with _task_runner(settings) as (runner, threads):

            def submit(function: Callable[..., Any], *arguments: Any) -> Any:
                task = _as_task(function, function.__name__, retry=False)
                parameters = get_call_parameters(function, arguments, {})
                future = self._at_flow_level(
                    runner.submit, task, parameters, dependencies=started_by
                )
                return _OnDask(future, runner) if settings.dask_address else future

            yield Workers(submit, threads)

    def warn(self, message: str) -> None:
        get_run_logger().warning(message)

    def _at_flow_level(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
        """Call a function as the flow would, so that any task it starts is not a child of a step.

        A step would hold its children's arguments and results until it ends, which for a whole
        catalogue is gigabytes, and would send its own arguments to Dask with each of them.
        """
        return self._flow_context.copy().run(function, *args, **kwargs)


@cache
def _as_task(function: Callable[..., Any], name: str, retry: bool) -> Any:
    """Prefect neither caches the task nor stores its result, as both would hash whole arrays."""
    task = Task(function, name=name, cache_policy=NO_CACHE, persist_result=False)
    if not retry:
        return task
    return task.with_options(
        retries=len(_RETRY_SECONDS),
        retry_delay_seconds=_RETRY_SECONDS,
        retry_condition_fn=_is_temporary,
    )


def _is_temporary(task: object, task_run: object, state: State) -> bool:
    return isinstance(state.data, TransientError)


@contextmanager
def _task_runner(settings: Settings) -> Iterator[tuple[TaskRunner, int]]:
    """A task runner, and how many tasks it can work on at once."""
    if settings.dask_address:
        with _dask_runner(settings.dask_address) as started:
            yield started
    else:
        threads = thread_count(settings)
        with ExitStack() as stack:
            try:
                yield stack.enter_context(ThreadPoolTaskRunner[Any](max_workers=threads)), threads
            except BaseException:
                # Closing waits for the batches under way, which may take minutes and are of no use.
                threading.Thread(target=stack.pop_all().close, daemon=True).start()
                raise


class _OnDask(NamedTuple):
    """A batch's future. Dask itself would wait for ever for a worker to join."""

    future: Any
    runner: Any

    def result(self) -> Any:
        had_worker_at = time.monotonic()
        while not self.future.wrapped_future.done():
            self.future.wait(timeout=1)
            try:
                has_worker = bool(self.runner.client.nthreads())
            except (OSError, AttributeError):  # The client has lost its scheduler.
                has_worker = False
            if has_worker:
                had_worker_at = time.monotonic()
            elif time.monotonic() - had_worker_at > _WAIT_SECONDS:
                raise CancelledError(f"it has had no worker for {_WAIT_SECONDS} seconds")
        return self.future.result()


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
                f"The Dask cluster at {address} lost a task and could not run it again: {error}\n"
                "See the cluster's logs. If workers ran out of memory, lower --batch-size."
            ) from None
