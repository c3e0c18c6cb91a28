"""Ways into the pipeline that work even where a project has its own `flows` or `tasks`.

`main` is the `onhand` command, and `onhand.launch.refresh` the entrypoint for deployments.
"""

import gc
from importlib import import_module
from typing import Any

from onhand._packages import claim


def main() -> int:
    claim()
    imports = import_module("tasks.runtime.imports")
    imports.take_over_process()
    status = imports.load("flows.cli").main()
    gc.freeze()  # or Python searches every object for garbage as it exits
    return status


def __getattr__(name: str) -> Any:
    if name != "refresh":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    claim()
    return import_module("tasks.runtime.imports").load("flows.deployments").deployed_refresh()
