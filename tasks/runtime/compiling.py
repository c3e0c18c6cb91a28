"""Compile the largest kernel on another core, while the first run loads and learns.

Numba compiles one function at a time in a process. So a second process compiles the kernel that
finds levels, and leaves it in the cache for the run.
"""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import onhand
from onhand.policies.order_up_to.kernels.periodic import answer
from tasks.runtime.step import Run, thread_count

# Its input closes when the run ends, even by a kill, and then it stops.
_PROGRAM = """
import os, sys, threading
threading.Thread(target=lambda: (os.read(0, 1), os._exit(0)), daemon=True).start()
sys.path.insert(0, sys.argv[1])
import onhand
onhand.order_up_to(onhand.Poisson(1), 0.9, 1, 1)
"""


@contextmanager
def compiling_alongside(run: Run) -> Iterator[None]:
    """The run's batches wait for that process. If it fails, they compile the kernel themselves."""
    has_spare_core = thread_count(run.settings) > 1 and not run.settings.dask_address
    if not (has_spare_core and _has_yet_to_be_cached(answer)):
        yield
        return
    command = [sys.executable, "-P", "-c", _PROGRAM, str(Path(onhand.__file__).parents[1])]
    silent = subprocess.DEVNULL
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=silent, stderr=silent) as process:
        run.before_batches = process.wait
        yield


def _has_yet_to_be_cached(kernel: Any) -> bool:
    folder = kernel.stats.cache_path
    if kernel.signatures or not folder:
        return False
    return not any(Path(folder).glob(f"*{kernel.py_func.__qualname__}*"))
