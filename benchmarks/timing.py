"""Timing whole commands, against an empty Prefect flow."""

import os
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

ONHAND = str(Path(sys.executable).parent / "onhand")
_EMPTY_FLOW = "from prefect import flow\n@flow\ndef empty(): pass\nempty()\n"


def seconds(command: Sequence[object], folder: Path) -> float:
    """Wall time of a command run with no Prefect server configured."""
    env = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    env |= {
        "PREFECT_HOME": str(folder / "prefect-home"),
        "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
        "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
        "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "120",
        "DO_NOT_TRACK": "1",
    }
    started = time.perf_counter()
    done = subprocess.run(list(map(str, command)), cwd=folder, env=env, capture_output=True)
    if done.returncode:
        sys.exit(done.stderr.decode())
    return time.perf_counter() - started


def empty_flow_seconds(folder: Path) -> float:
    """The faster of two runs, since the first makes Prefect's database."""
    script = folder / "empty_flow.py"
    script.write_text(_EMPTY_FLOW)
    return min(seconds([sys.executable, script], folder) for _ in range(2))
