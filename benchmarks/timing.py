"""Timing whole commands, and showing each ratio beside its limit."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from flows import NO_TELEMETRY
from flows.progress import COMPILING

ONHAND = str(Path(sys.executable).parent / "onhand")
USUAL_TERMS = ("--review", 2, "--lead-time", 1)
_EMPTY_FLOW = "from prefect import flow\n@flow\ndef empty(): pass\nempty()\n"
_SAMPLE_SECONDS = 0.1


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_bytes: int  # resident, over the process and its children; 0 unless asked for
    compiled: bool


def measure(
    command: Sequence[object], folder: Path, *, memory: bool = False, **variables: str
) -> Cost:
    """Run a command with no Prefect server configured, and with these environment variables."""
    unwanted = ("PREFECT_", "PYTHONDONTWRITEBYTECODE")  # an installed package has bytecode
    env = {name: value for name, value in os.environ.items() if not name.startswith(unwanted)}
    env |= NO_TELEMETRY | {
        "PREFECT_HOME": str(folder / "prefect-home"),
        "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "120",
        **variables,
    }
    started, cpu, peak = time.perf_counter(), _cpu_of_children(), 0
    with tempfile.TemporaryFile("w+") as output:
        words = list(map(str, command))
        process = subprocess.Popen(words, cwd=folder, env=env, stdout=output, stderr=output)
        while memory and process.poll() is None:
            with suppress(psutil.Error):
                parent = psutil.Process(process.pid)
                family = [parent, *parent.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(_SAMPLE_SECONDS)
        process.wait()
        seconds = time.perf_counter() - started
        output.seek(0)
        printed = output.read()
    if process.returncode:
        sys.exit(f"{' '.join(words)}\n{printed}")
    return Cost(seconds, _cpu_of_children() - cpu, peak, COMPILING in printed)


def _cpu_of_children() -> float:
    times = os.times()
    return times.children_user + times.children_system


def onhand_cost(
    folder: Path, *arguments: object, from_scratch: bool = False, memory: bool = False
) -> Cost:
    """Measure a command on the folder's warehouse, or with `from_scratch` on a new one.

    A run that had to compile kernels is repeated, so that compiling is never counted.
    """
    for _ in range(2):
        if from_scratch:
            shutil.rmtree(folder / "onhand-data", ignore_errors=True)
        cost = measure([ONHAND, *arguments], folder, memory=memory)
        if not cost.compiled:
            return cost
    sys.exit("The kernels are compiled on every run. Give numba a cache with NUMBA_CACHE_DIR.")


def onhand_seconds(folder: Path, *arguments: object, from_scratch: bool = False) -> float:
    return onhand_cost(folder, *arguments, from_scratch=from_scratch).seconds


def empty_flow_seconds(folder: Path) -> float:
    """The faster of two runs, since the first makes Prefect's database."""
    script = folder / "empty_flow.py"
    script.write_text(_EMPTY_FLOW)
    return min(measure([sys.executable, script], folder).seconds for _ in range(2))


def against(ratio: float, limit: float | None) -> str:
    if limit is None:
        return f"{ratio:.2f}"
    return f"{ratio:.2f} ({'within' if ratio <= limit else 'OVER'} {limit:g})"


def print_header(*titles: str) -> None:
    print(f"\n| {' | '.join(titles)} |\n|---|{'---:|' * (len(titles) - 1)}")


def print_row(cells: Iterable[object]) -> None:
    shown = (f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print(f"| {' | '.join(shown)} |", flush=True)
