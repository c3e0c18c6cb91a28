"""Share the names `flows`, `tasks`, `schemas` and `warehouse` with a user's own project.

Python imports only one package of each name, and prefers one with an `__init__.py`. So onhand's
own processes call `claim` to get onhand's four. Any other program may get one of onhand's packages
by accident, and `share` lets it still import the user's modules through that package.
"""

import os
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import module_from_spec
from pathlib import Path

_PACKAGES = ("flows", "tasks", "schemas", "warehouse")
_ROOT = Path(__file__).parents[1]


class _UserModuleFinder:
    """An import finder that looks for a module such as `flows.x` in the user's own `flows/`.

    If both have the module, the user's is chosen, unless one of onhand's is already in use.
    """

    def __init__(self) -> None:
        self.ours_first = False
        # Remembered, because Prefect puts a script's folder on the path only while loading it.
        self.folders: dict[str, list[str]] = {}

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: object = None
    ) -> ModuleSpec | None:
        package = name.rpartition(".")[0]
        if package not in self.folders:
            return None
        ours = PathFinder.find_spec(name, path)
        if ours and self.ours_first:
            return None
        folders = self.folders[package] + _user_folders(package)
        self.folders[package] = list(dict.fromkeys(folders))
        theirs = PathFinder.find_spec(name, self.folders[package])
        if theirs and _holds_code(theirs):
            return theirs
        self.ours_first |= ours is not None
        return None


def _user_folders(package: str) -> list[str]:
    """The folders of this name on the import path, except those that belong to onhand."""
    places = (Path(entry).absolute() for entry in sys.path)
    return [
        str(place / package)
        for place in places
        if os.access(place / package, os.R_OK)
        and not os.access(place / "onhand" / "__init__.py", os.F_OK)
    ]


def _holds_code(spec: ModuleSpec) -> bool:
    """Whether this is Python code, and not a folder of data such as `warehouse/published`."""
    folders = spec.submodule_search_locations or ()
    return spec.has_location or any(any(Path(folder).rglob("*.py")) for folder in folders)


_finder = _UserModuleFinder()


def share(package: str) -> None:
    """Called by each of the four packages as it is imported."""
    _finder.folders.setdefault(package, [])
    if _finder not in sys.meta_path:
        sys.meta_path.insert(0, _finder)


def require_own(packages: Sequence[str]) -> None:
    """Raise if the program has already imported a package of its own under one of these names."""
    for name in packages:
        module = sys.modules.get(name)
        if module and _ROOT / name not in map(Path, getattr(module, "__path__", ())):
            raise ImportError(
                f"onhand needs its own package named {name}, but this program has already imported "
                f"another: {module!r}. Call onhand before that import or in a process of its own, "
                f"or rename your {name}."
            )


def claim(packages: Sequence[str] = _PACKAGES) -> None:
    """Import onhand's own packages, whatever comes before them on the import path."""
    _finder.ours_first = True
    for name in packages:
        if name not in sys.modules:
            spec = PathFinder.find_spec(name, [str(_ROOT)])
            assert spec is not None and spec.loader is not None
            sys.modules[name] = module_from_spec(spec)
            spec.loader.exec_module(sys.modules[name])
