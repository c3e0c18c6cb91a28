"""Share the names `flows`, `tasks`, `schemas` and `warehouse` with a user's own project.

Python gives a name to one package only, and prefers one with an `__init__.py`. So onhand's own
processes `claim` the four names, and any other process that is handed one of onhand's packages
still finds the user's modules in it.
"""

import os
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import module_from_spec
from pathlib import Path

_PACKAGES = ("flows", "tasks", "schemas", "warehouse")
_ROOT = Path(__file__).parents[1]


class _UsersModules:
    """Finds `flows.x` in the user's `flows/`. Theirs wins a clash until one of ours is in use."""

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
        self.folders[package] = list(dict.fromkeys(self.folders[package] + _namesakes(package)))
        theirs = PathFinder.find_spec(name, self.folders[package])
        if theirs and _holds_code(theirs):
            return theirs
        self.ours_first |= ours is not None
        return None


def _namesakes(package: str) -> list[str]:
    """Folders of this name on the import path, but for those of any copy of onhand."""
    places = (Path(entry).absolute() for entry in sys.path)
    return [
        str(place / package)
        for place in places
        if os.access(place / package, os.R_OK)
        and not os.access(place / "onhand" / "__init__.py", os.F_OK)
    ]


def _holds_code(spec: ModuleSpec) -> bool:
    """Not so for a folder of data, such as `warehouse/published`."""
    folders = spec.submodule_search_locations or ()
    return spec.has_location or any(any(Path(folder).rglob("*.py")) for folder in folders)


_finder = _UsersModules()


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
