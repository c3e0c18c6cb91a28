"""A decorator for a subroutine that is compiled as part of its caller.

Numba optimises a subroutine again within every function that leads to it. So a long chain of calls
is slow to compile, and inlining the links that have a single caller shortens it.
"""

from typing import cast

import numba

from onhand._compiler import Function


def inlined(function: Function) -> Function:
    return cast(Function, numba.njit(inline="always")(function))
