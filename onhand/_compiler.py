"""How every kernel is compiled and cached.

A kernel is an inner loop that numba compiles to machine code. Python calls a `kernel`, and kernels
call `subroutine`s. Both are cached on disk, so kernels that share a subroutine compile it once.
"""

import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Function = TypeVar("Function", bound=Callable[..., Any])

_ROOT = Path(__file__).parents[1]
_IMPORTED = re.compile(r"^from (onhand\.[\w.]+) import", re.MULTILINE)

# Sums may be reordered so that they vectorise; infinities and NaN keep their meaning.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz"},
    "no_cfunc_wrapper": True,
}

# Numba compiles a function again for each constant that it is passed. Writing `variable(1)` for `1`
# hides the constant, so that one compiled version serves every call.
variable = cast(Callable[[int], int], np.int64)


@cache
def _digest(module: str) -> str:
    """A hash of a kernel module's source, and of the source of the modules that it imports.

    Numba notices a change to a kernel's own file, but not to the files of the functions that it
    calls. This hash is part of each cache entry's name, so an upgrade never runs stale code.
    """
    source = (_ROOT / f"{module.replace('.', '/')}.py").read_text(encoding="utf-8")
    parts = [source, *map(_digest, _IMPORTED.findall(source))]
    return hashlib.sha256("".join(parts).encode()).hexdigest()[:8]


def _compiled(function: Function, **options: Any) -> Function:
    function.__qualname__ += f"_{_digest(function.__module__)}"
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS, **options)(function))
    except RuntimeError:  # no folder is writable, so each process compiles for itself
        return cast(Function, numba.njit(**_OPTIONS, **options)(function))


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, or that allocates. It releases the GIL."""
    # Left unsaid, reference counting would be on or off as in whichever caller is compiled first.
    return _compiled(function, _nrt=True)


def kernel_in_place(function: Function) -> Function:
    """Compile a function that Python calls, and that only fills the arrays that it is passed.

    Like a `subroutine`, it may not allocate, and counts no references.
    """
    return _compiled(function, _nrt=False)


def subroutine(function: Function) -> Function:
    """Compile a function that only kernels call.

    It may neither allocate nor return an array. That lets numba skip reference counting for the
    arrays that it is passed, which would cost more than all the arithmetic of a slow-moving item.
    """
    return _compiled(function, _nrt=False, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """Compile a subroutine as part of its caller.

    Numba optimises a subroutine again within every function that leads to it. So a long chain of
    calls is slow to compile, and inlining some of its links shortens it.
    """
    return cast(Function, numba.njit(inline="always")(function))
