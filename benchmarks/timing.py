"""Timing whole commands, against an empty Prefect flow."""

import os
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

ONHAND = str(Path(sys.executable).parent / "onhand")
_EMPTY_FLOW = "from prefect import flow\n@flow\ndef empty(): pass\nempty()\n"


class Cost(NamedTuple):
    seconds: float
    peak_bytes: int  # resident, over the process and its children, sampled ten times a second


def measure(command: Sequence[object], folder: Path) -> Cost:
    """Run a command with no Prefect server configured."""
    env = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    env |= {
        "PREFECT_HOME": str(folder / "prefect-home"),
        "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
        "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
        "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "120",
        "DO_NOT_TRACK": "1",
    }
    started, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile("w+") as output:
        words = list(map(str, command))
        process = psutil.Popen(words, cwd=folder, env=env, stdout=output, stderr=output)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.1)
        if process.returncode:
            output.seek(0)
            sys.exit(output.read())
    return Cost(time.perf_counter() - started, peak)


def empty_flow_seconds(folder: Path) -> float:
    """The faster of two runs, since the first makes Prefect's database."""
    script = folder / "empty_flow.py"
    script.write_text(_EMPTY_FLOW)
    return min(measure([sys.executable, script], folder).seconds for _ in range(2))
