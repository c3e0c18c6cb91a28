"""Importing large libraries quickly. Most of a small run is spent on that."""

import gc
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import Any

# What a library imports at once, for parts of it that onhand never calls.
_SELDOM_USED = {"great_expectations": ("altair", "scipy.stats"), "sklearn": ("scipy.stats",)}
# What it takes from those by name, only to call later.
_CALLED_LATER = {"sklearn": ("chi2", "gmean", "rankdata")}
# What it imports if it can, and otherwise does without.
_OPTIONAL = {"great_expectations": ("sqlalchemy",)}

_is_own_process = False


def take_over_process() -> None:
    """Allow the short cuts that would be rude in someone else's program."""
    global _is_own_process
    _is_own_process = True


def load(name: str) -> Any:
    """`import_module`, in about half the time."""
    if name in sys.modules:
        return import_module(name)
    with _collection_paused(), trimming(name):
        return import_module(name)


def trimming(name: str) -> AbstractContextManager[None]:
    """If the library is first imported inside this block, it leaves out what onhand never uses."""
    calls = _CALLED_LATER.get(name, ()) if _is_own_process else ()
    stand_ins: dict[str, Any] = {one: _Postponed(one, calls) for one in _SELDOM_USED.get(name, ())}
    if _is_own_process:
        stand_ins |= dict.fromkeys(_OPTIONAL.get(name, ()))  # None makes an import fail
    return _in_place_of_modules(stand_ins)


@contextmanager
def _collection_paused() -> Iterator[None]:
    """Imports make millions of objects and little garbage, so looking for it is wasted."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if _is_own_process:
            gc.freeze()
        if was_enabled:
            gc.enable()


class _Postponed(ModuleType):
    """Imports the real module when one of its names is first asked for, or for `calls`, called."""

    def __init__(self, name: str, calls: Sequence[str]) -> None:
        super().__init__(name)
        vars(self).update({call: partial(self._call, call) for call in calls})
        if calls and (spec := find_spec(name)):
            # `from … import` asks for this before any name, which would set off the real import.
            self.__path__ = list(spec.submodule_search_locations or ())

    def _call(self, name: str, /, *args: Any, **kwargs: Any) -> Any:
        return self.__getattr__(name)(*args, **kwargs)

    def __getattr__(self, name: str) -> Any:
        _withdraw(self.__name__, self)
        return getattr(import_module(self.__name__), name)


@contextmanager
def _in_place_of_modules(stand_ins: Mapping[str, Any]) -> Iterator[None]:
    """Only imports made inside this block get them, and only for modules not yet imported."""
    for name, stand_in in stand_ins.items():
        sys.modules.setdefault(name, stand_in)
    try:
        yield
    finally:
        for name, stand_in in stand_ins.items():
            _withdraw(name, stand_in)


def _withdraw(name: str, stand_in: object) -> None:
    if sys.modules.get(name, False) is stand_in:
        del sys.modules[name]
