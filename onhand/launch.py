"""Ways into the pipeline that work even where a project has its own `flows` or `tasks`.

`main` is the `onhand` command, and `onhand.launch.refresh` the entrypoint for deployments.
"""

from importlib import import_module
from typing import Any

from onhand._packages import claim


def main() -> int:
    claim()
    return import_module("flows.cli").main()


def __getattr__(name: str) -> Any:
    if name != "refresh":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    claim()
    return import_module("flows.deployments").deployed_refresh()
