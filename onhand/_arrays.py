"""Checks on arguments, and small helpers for arrays.

Lists of different lengths are laid end to end in one array. List i is its entries
`offsets[i]:offsets[i + 1]`.
"""

import reprlib

import numpy as np
from numpy.typing import ArrayLike, NDArray

from onhand._compiler import Bools, Floats, Ints

Columns = dict[str, NDArray]

LARGEST_WHOLE = 2.0**53  # above this, a float can't hold every whole number


def require(holds: ArrayLike, name: str, rule: str, values: ArrayLike) -> None:
    """Raise a ValueError that quotes the first value that breaks the rule."""
    if not np.all(holds):
        wrong = np.broadcast_to(values, np.shape(holds))[np.logical_not(holds)].flat[0]
        raise ValueError(f"{name} must be {rule}, not {wrong:g}")


def per_item(values: ArrayLike, name: str, count: int) -> Floats:
    """An array with a number for each of `count` items, from one number for all or one for each."""
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a number, not {reprlib.repr(values)}") from None
    if array.ndim == 0:
        return np.full(count, array)
    if array.shape != (count,):
        raise ValueError(f"{name} must be one number or {count} of them, not shape {array.shape}")
    return array.copy()


def whole_numbers(values: ArrayLike, name: str, count: int, least: int = 0) -> Ints:
    array = per_item(values, name, count)
    valid = (array >= least) & (array <= LARGEST_WHOLE) & (array == np.floor(array))
    require(valid, name, f"a whole number, {least} or more", array)
    return array.astype(np.int64)


def shares(values: ArrayLike, name: str, count: int) -> Floats:
    array = per_item(values, name, count)
    require((array > 0) & (array < 1), name, "above 0 and below 1", array)
    return array


def amounts(values: Floats, name: str) -> Floats:
    """The same values, none of which is negative or infinite. NaN stands for one not known."""
    require(~((values < 0) | np.isinf(values)), name, "finite and 0 or more", values)
    return values


def quantities(values: ArrayLike, name: str) -> Floats:
    """An array of items × periods, in which NaN marks a period that was not observed."""
    array = np.asarray(values, dtype=np.float64)
    if array.ndim != 2:
        raise ValueError(f"{name} must have a row per item and a column per period")
    return amounts(array, name)


def ratio(numerator: NDArray, denominator: NDArray) -> Floats:
    """The quotient, or NaN where the denominator is not above 0."""
    out = np.full(len(numerator), np.nan)
    return np.divide(numerator, denominator, out=out, where=denominator > 0)


def padded(values: NDArray | None, shape: tuple[int, ...], fill: Floats | float = 0.0) -> Floats:
    """The first columns of `values` in an array of this shape, with `fill` in any that it lacks."""
    columns = np.full(shape, fill, np.float64)
    if values is not None:
        columns[:, : values.shape[1]] = values[:, : shape[1]]
    return columns


def with_rows(columns: Columns, where: Bools, changes: Columns) -> Columns:
    """The columns, in which the marked rows take the values of any of `changes` with that name."""
    columns = dict(columns)
    for name in changes.keys() & columns.keys():
        columns[name] = columns[name].astype(np.result_type(columns[name], changes[name]))
        columns[name][where] = changes[name]
    return columns


def offsets_of(counts: ArrayLike) -> Ints:
    return np.concatenate(([0], np.cumsum(counts)), dtype=np.int64, casting="unsafe")


def owners(offsets: Ints) -> Ints:
    """For each entry, the number of the list that it belongs to."""
    return np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))


def take_lists(offsets: Ints, indices: Ints) -> tuple[Ints, Ints]:
    """The offsets of the chosen lists laid end to end, and where each entry comes from."""
    starts = offsets[:-1][indices]
    counts = offsets[1:][indices] - starts
    taken = offsets_of(counts)
    return taken, np.arange(taken[-1]) + np.repeat(starts - taken[:-1], counts)
