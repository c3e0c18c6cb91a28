"""A sample of a table's rows that depends on what they hold, and not on their order."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from onhand._compiler import Floats, Ints

Hashes = NDArray[np.uint64]


def sample_rows(columns: Iterable[Floats | Ints], eligible: Ints, most: int) -> Ints:
    """The eligible rows with the smallest hashes, in order of hash.

    That order fixes the rounding of any sum over them. A change to one row swaps at most one.
    """
    hashes = np.zeros(len(eligible), np.uint64)
    for column in columns:
        values = column[eligible] + 0.0  # −0 becomes 0
        values[np.isnan(values)] = np.nan  # NaN has many bit patterns
        hashes = _mixed(hashes ^ values.view(np.uint64))
    order = np.argsort(hashes)
    hashes = hashes[order]
    # Equal rows are numbered and hashed again, or they would be all in or all out.
    repeat = np.arange(len(hashes)) - np.searchsorted(hashes, hashes)
    return eligible[order[np.argsort(_mixed(hashes + repeat.astype(np.uint64)))[:most]]]


def draws(keys: Ints, seed: int) -> Floats:
    """A number from 0 to 1 for each key, which looks random and depends on no other key."""
    return _mixed(_mixed(keys.astype(np.uint64)) + np.uint64(seed)) / 2.0**64


def _mixed(bits: Hashes) -> Hashes:
    """One step of the SplitMix64 generator, which maps 64 bits to 64 bits one to one."""
    bits = bits + np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))
