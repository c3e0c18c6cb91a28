"""A run and its steps. A step is a plain function, and the run's executor decides how it is called.

The default executor calls it directly. A flow gives the run one that makes it a Prefect task.
"""

import logging
import os
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import wraps
from typing import Any, Concatenate, NamedTuple, ParamSpec, TypeVar

from schemas.settings import Settings
from schemas.tables.audit import VALIDATION_RESULTS
from tasks.runtime.findings import Finding, findings_frame
from tasks.runtime.outputs import Outputs
from warehouse.store import Store

P = ParamSpec("P")
R = TypeVar("R")

log = logging.getLogger("onhand")


@dataclass(frozen=True)
class StepOptions:
    label: str
    #: Whether it is safe to call again after a `TransientError`. Bad data is never tried again.
    retry: bool = False
    #: Whether its arguments or its result are large, so that no enclosing step may keep them.
    large: bool = False


class Workers(NamedTuple):
    """Where batches run. `submit(function, *arguments)` returns something with a `result()`."""

    submit: Callable[..., Any]
    threads: int


class Executor:
    """Calls steps directly, and runs batches on this machine's threads."""

    def call(
        self, options: StepOptions, function: Callable[..., R], /, *args: Any, **kwargs: Any
    ) -> R:
        return function(*args, **kwargs)

    @contextmanager
    def workers(self, settings: Settings) -> Iterator[Workers]:
        threads = thread_count(settings)
        with ThreadPoolExecutor(threads) as pool:
            yield Workers(pool.submit, threads)

    def warn(self, message: str) -> None:
        """Add a warning to the scheduler's log of the run, if there is one."""


class Run:
    """One run's open warehouse, settings and record.

    It is not a dataclass, because Prefect inspects every field of those on every task call.
    """

    def __init__(
        self, run_id: int, store: Store, settings: Settings, executor: Executor | None = None
    ) -> None:
        self.id = run_id
        self.store = store
        self.settings = settings
        self.executor = executor or Executor()
        self.facts: dict[str, Any] = {}  # columns of its row in `runs`
        self.inputs: list[dict[str, str]] = []
        self.refusals: list[Finding] = []  # inputs that were skipped so that the rest could run
        self.outputs = Outputs()  # files that appear when the run is published
        self.summary = ""
        self.before_planning: Callable[[], None] = lambda: None  # waits for the compiled kernel
        self.timings: dict[str, float] = defaultdict(float)
        self._under_way: list[str] = []

    def add_findings(self, findings: Iterable[Finding]) -> None:
        self.store.append(VALIDATION_RESULTS, findings_frame(findings))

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


def step(
    label: str, *, retry: bool = False, large: bool = False
) -> Callable[[Callable[Concatenate[Run, P], R]], Callable[Concatenate[Run, P], R]]:
    """Mark a function of the run as a step, which is timed and shown as progress under `label`."""
    options = StepOptions(label, retry, large)

    def decorate(function: Callable[Concatenate[Run, P], R]) -> Callable[Concatenate[Run, P], R]:
        @wraps(function)
        def as_step(run: Run, /, *args: P.args, **kwargs: P.kwargs) -> R:
            with run.timing(label):
                return run.executor.call(options, function, run, *args, **kwargs)

        return as_step

    return decorate
