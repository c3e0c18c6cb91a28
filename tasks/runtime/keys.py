"""Stable keys for codes, which seed every random draw and sample in place of a row number."""

import numpy as np
import polars as pl

from onhand._compiler import Ints
from onhand._hashing import text_keys


def keys_of(texts: pl.Series) -> Ints:
    """A key for each text. A null has the same key as an empty text."""
    texts = texts.fill_null("")
    utf8 = np.frombuffer(texts.str.join("").item().encode(), np.uint8)
    return text_keys(utf8, texts.str.len_bytes().cast(pl.Int64).to_numpy())


def item_keys(items: pl.DataFrame) -> Ints:
    """Each item's key, made from its code and location, so that no other item can change it."""
    return keys_of(items["sku"] + "\x1f" + items["location"])
