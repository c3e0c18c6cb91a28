"""Turn an array of units by item and week into the rows of a file."""

from datetime import date

import numpy as np
import polars as pl
from numpy.typing import NDArray


def weekly_rows(
    items: pl.DataFrame, units: NDArray[np.int64], start: date, date_column: str
) -> pl.DataFrame:
    """`units` has a row for each of `items`, and a column for each week from `start`."""
    item, week = np.nonzero(units)
    days = pl.Series(date_column, np.datetime64(start) + 7 * week)
    return items[item].select("sku", "location", days, pl.Series("quantity", units[item, week]))
