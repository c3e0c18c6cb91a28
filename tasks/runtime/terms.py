"""The library's terms and parameters, from the warehouse's rows and the run's settings."""

from typing import Any

import numpy as np
import polars as pl

from onhand.policies import PARAMETERS, Parameters
from onhand.terms import PER_ITEM, RULES, Terms
from schemas.settings import Settings


def terms_of(items: pl.DataFrame, settings: Settings) -> Terms:
    """`items` has `review` and `lead_time`, and any other of the terms that differ by item."""
    own: dict[str, Any] = {n: _floats(items, n) for n in PER_ITEM if n in items.columns}
    return Terms.of(items.height, **own, **settings.model_dump(include=set(RULES)))


def parameters_of(policies: pl.DataFrame) -> Parameters:
    """From rows of `policy`."""
    return {name: _floats(policies, name) for name in PARAMETERS}


def _floats(rows: pl.DataFrame, name: str) -> np.ndarray:
    return rows[name].cast(pl.Float64).to_numpy()
