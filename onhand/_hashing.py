"""Stable hashes, from which every random draw and every sample is made.

They depend on no library's own hash or generator, so the same input always gives the same answer.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from onhand._compiler import Floats, Ints, subroutine


def mix(bits: Any) -> Any:
    """One step of SplitMix64 (Steele, Lea and Flood 2014), on unsigned 64-bit numbers."""
    bits = bits + np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


#: The same function for kernels, which give it one number at a time.
mix_in_kernel = subroutine(mix)


def text_keys(utf8: NDArray[np.uint8], lengths: Ints) -> Ints:
    """A key for each text, given their bytes end to end. It has 53 bits, so a float can hold it.

    >>> text_keys(np.frombuffer(b"ABBA", np.uint8), np.array([2, 2])).tolist()
    [276795398471114, 1625065803067074]
    """
    ends = np.cumsum(lengths)
    places = np.arange(len(utf8)) - np.repeat(ends - lengths, lengths)
    totals = np.zeros(len(utf8) + 1, np.uint64)
    np.cumsum(mix((places << 8 | utf8).astype(np.uint64)), out=totals[1:])
    return (mix(totals[ends] - totals[ends - lengths]) >> np.uint64(11)).astype(np.int64)


def draws(keys: NDArray[np.integer], seed: ArrayLike) -> Floats:
    """A number from 0 to 1 for each key. It looks random, but is fixed by that key and the seed."""
    return mix(mix(keys.astype(np.uint64)) + np.asarray(seed).astype(np.uint64)) / 2.0**64


def shuffled(count: int, seed: int) -> Ints:
    """The numbers from 0 to `count` − 1, in an order that looks random and is fixed by the seed."""
    return np.argsort(draws(np.arange(count), seed), kind="stable")


def row_keys(columns: Iterable[Floats | Ints], rows: Ints) -> NDArray[np.uint64]:
    """A key for each of these rows, made from its values, for items that have no code."""
    hashes = np.zeros(len(rows), np.uint64)
    for column in columns:
        values = column[rows] + 0.0  # −0 becomes 0
        values[np.isnan(values)] = np.nan  # NaN has many bit patterns
        hashes = mix(hashes ^ values.view(np.uint64))
    # Equal rows are numbered and hashed again. Otherwise a sample would take all of them or none.
    order = np.argsort(hashes, kind="stable")
    repeat = np.arange(len(rows)) - np.searchsorted(hashes[order], hashes[order])
    hashes[order] += repeat.astype(np.uint64)
    return mix(hashes)


def sample_rows(columns: Iterable[Floats | Ints], eligible: Ints, most: int) -> Ints:
    """Up to `most` of the eligible rows: those with the smallest keys, in order of key.

    Because of that order, a sum over the sample is rounded the same way however the rows were
    sorted. A change to one row replaces at most one member of the sample.
    """
    return eligible[np.argsort(row_keys(columns, eligible))[:most]]
