"""Stable keys for codes, which seed every random draw and sample in place of a row number."""

import numpy as np
import polars as pl

from onhand._compiler import Ints
from onhand._hashing import text_keys


def keys_of(texts: pl.Series) -> Ints:
    texts = texts.fill_null("")
    utf8 = np.frombuffer(texts.str.join("").item().encode(), np.uint8)
    return text_keys(utf8, texts.str.len_bytes().cast(pl.Int64).to_numpy())


def item_keys(items: pl.DataFrame) -> Ints:
    """From the item code and the location, so no other item changes an item's key."""
    return keys_of(items["sku"] + "\x1f" + items["location"])
