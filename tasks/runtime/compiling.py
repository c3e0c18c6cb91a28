"""Compile the largest kernel on another core, while the first run loads and fits.

Numba compiles one function at a time in a process. So a second process compiles the kernel that
finds levels, in its version for L ≤ R, and leaves it in the cache for the run. The other versions
reuse its subroutines.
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

# Its input closes when the run ends, even by a kill, and then it stops. It is short-lived, so it
# spends no time on collecting garbage.
_PROGRAM = """
import gc, os, sys, threading
gc.disable()
threading.Thread(target=lambda: (os.read(0, 1), os._exit(0)), daemon=True).start()
sys.path.insert(0, sys.argv[1])
import onhand
onhand.order_up_to(onhand.Poisson(1), 0.9, 1, 1)
os._exit(0)
"""


@contextmanager
def compiling_alongside(run: Run) -> Iterator[None]:
    """If that process fails, the run compiles the kernel itself."""
    has_spare_core = thread_count(run.settings) > 1 and not run.settings.dask_address
    if not (has_spare_core and _has_yet_to_be_cached(answer)):
        yield
        return
    command = [sys.executable, "-P", "-c", _PROGRAM, str(Path(onhand.__file__).parents[1])]
    silent = subprocess.DEVNULL
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=silent, stderr=silent) as process:

        def wait() -> None:
            # With a longer lead time, the run has another version to compile in the meantime.
            if not run.store.run_text("SELECT bool_or(lead_time > review) FROM items").item():
                process.wait()

        run.before_planning = wait
        yield


def _has_yet_to_be_cached(kernel: Any) -> bool:
    folder = kernel.stats.cache_path
    if kernel.signatures or not folder:
        return False
    return not any(Path(folder).glob(f"*{kernel.py_func.__qualname__}*"))
