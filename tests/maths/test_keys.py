"""Keys and draws must never change: every sample and simulated figure would change with them."""

import numpy as np
import polars as pl

from onhand._hashing import draws, mix, row_keys, shuffled
from tasks.runtime.keys import item_keys

ITEMS = pl.DataFrame(
    {"sku": ["A-1", "A-1", "Müller 7", "North"], "location": ["", "North", "Süd", "A-1"]}
)
KEYS = [536494733793039, 5479359491956280, 3468775307829985, 8616928300723766]


def test_the_mixer_is_splitmix64():
    # The generator's first output from a seed of 0.
    assert mix(np.zeros(1, np.uint64)).item() == 0xE220A8397B1DCDAF


def test_keys_draws_and_shuffles_have_fixed_values():
    assert item_keys(ITEMS).tolist() == KEYS
    assert draws(np.array(KEYS[:2]), 7).tolist() == [0.8191829977183387, 0.26740187188893644]
    assert shuffled(8, seed=3).tolist() == [3, 4, 5, 6, 2, 1, 7, 0]


def test_an_items_key_does_not_depend_on_the_other_items():
    assert item_keys(ITEMS[[3, 1]]).tolist() == [KEYS[3], KEYS[1]]
    assert item_keys(ITEMS.clear()).tolist() == []


def test_rows_with_no_code_are_keyed_by_their_values():
    values = np.array([[1.0, np.nan], [0.0, 2.0], [1.0, np.nan], [2.0, 0.0]])
    keys = row_keys(values.T, np.arange(4))
    assert len(set(keys.tolist())) == 4
    assert row_keys(values.T, np.array([3, 1])).tolist() == keys[[3, 1]].tolist()
