"""What the steps of one run share, and how a function becomes a Prefect task."""

import logging
import os
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import copy_context
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

from prefect import State, Task
from prefect.cache_policies import NO_CACHE

from schemas.errors import PassingError
from schemas.settings import Settings
from tasks.runtime.findings import Finding
from warehouse.store import Store

P = ParamSpec("P")
R = TypeVar("R")

log = logging.getLogger("onhand")


def _may_pass(task: object, task_run: object, state: State) -> bool:
    return isinstance(state.data, PassingError)


# Options for a step that is safe to repeat. Bad data is never tried again.
RETRY_PASSING_FAULTS: dict[str, Any] = {
    "retries": 3,
    "retry_delay_seconds": [1, 3, 10],
    "retry_condition_fn": _may_pass,
}


class Run:
    """One run's open warehouse, settings and record.

    Not a dataclass: Prefect walks through those, field by field, on every task call.
    """

    def __init__(self, run_id: int, store: Store, settings: Settings) -> None:
        self.id = run_id
        self.store = store
        self.settings = settings
        self.facts: dict[str, Any] = {}  # columns of its row in `runs`
        self.inputs: list[dict[str, str]] = []
        self.refusals: list[Finding] = []  # inputs that were passed over so that the rest could run
        self.summary = ""
        self.timings: dict[str, float] = defaultdict(float)
        self._under_way: list[str] = []
        self._flow_context = copy_context()

    def at_flow_level(self, function: Callable[P, R], /, *args: P.args, **kwargs: P.kwargs) -> R:
        """Call a function as the flow would, so that any task it starts is no child of a step.

        A step would hold its children's arguments and results until it ends, which for a whole
        catalogue is gigabytes, and would send its own arguments to Dask with each of them.
        """
        return self._flow_context.copy().run(function, *args, **kwargs)

    @contextmanager
    def timing(self, label: str) -> Iterator[None]:
        """Time a step, and take that time off any step that it is part of."""
        if label not in self.timings:
            log.info(label)
        self.timings[label] += 0
        self._under_way.append(label)
        started = time.perf_counter()
        try:
            yield
        finally:
            seconds = time.perf_counter() - started
            self.timings[self._under_way.pop()] += seconds
            if self._under_way:
                self.timings[self._under_way[-1]] -= seconds


def thread_count(settings: Settings) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return settings.threads or cores or 1


def plain_task(function: Callable[P, R], **options: Any) -> Task[P, R]:
    """A task that Prefect neither caches nor stores the result of: both would hash whole arrays."""
    return Task(function, cache_policy=NO_CACHE, persist_result=False, **options)


def step(
    label: str, **options: Any
) -> Callable[[Callable[Concatenate[Run, P], R]], Callable[Concatenate[Run, P], R]]:
    """Make a function of the run a task that is timed, and shown as progress, under `label`."""

    def decorate(function: Callable[Concatenate[Run, P], R]) -> Callable[Concatenate[Run, P], R]:
        @wraps(function)
        def timed(run: Run, /, *args: P.args, **kwargs: P.kwargs) -> R:
            with run.timing(label):
                return function(run, *args, **kwargs)

        task: Any = plain_task(timed, name=label, **options)
        return task

    return decorate
