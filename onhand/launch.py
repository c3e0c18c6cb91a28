"""Entry points that work even where the user's project has its own `flows` or `tasks` package.

`main` is the `onhand` command, and `onhand.launch.refresh` is the entrypoint for deployments.
"""

import gc
from importlib import import_module
from typing import Any

from onhand._packages import claim


def main() -> int:
    claim()
    run_until_stopped = import_module("flows.shutdown").run_until_stopped
    status = run_until_stopped(lambda: import_module("flows.cli").main())
    gc.freeze()  # Otherwise Python searches every object for garbage as it exits, which is slow.
    return status


def __getattr__(name: str) -> Any:
    if name != "refresh":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    claim()
    return import_module("flows.deployments").deployed_refresh()
