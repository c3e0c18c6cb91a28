"""Turn a caller's pandas or Polars data frame into one that is read as a Parquet file is."""

from collections import Counter
from datetime import datetime, time
from typing import TYPE_CHECKING

import polars as pl

from tasks.runtime.findings import quoted

if TYPE_CHECKING:
    import pandas as pd


def as_polars(frame: object, argument: str) -> pl.DataFrame:
    """`argument` is the name under which the caller gave the frame. The frame is not changed."""
    import pandas as pd  # slow to import, and only `plan_frame` needs it here

    if isinstance(frame, pd.DataFrame):
        frame = _from_pandas(frame, argument)
    if not isinstance(frame, pl.DataFrame):
        remedy = " Call its collect() first." if isinstance(frame, pl.LazyFrame) else ""
        raise TypeError(
            f"{argument} must be a pandas or Polars DataFrame, not {type(frame).__name__}.{remedy}"
        )
    if not frame.height:
        raise ValueError(f"The {argument} frame has no rows.")
    objects = frame.select(pl.selectors.object())
    return frame.with_columns(_as_text(column.name, column.to_list()) for column in objects)


def _from_pandas(frame: "pd.DataFrame", argument: str) -> pl.DataFrame:
    if frame.columns.nlevels > 1:
        raise ValueError(
            f"The {argument} frame has {frame.columns.nlevels} levels of column names. Give it "
            "one name for each column."
        )
    # An index often holds the items or the dates. One of unnamed numbers only counts the rows.
    levels = map(frame.index.get_level_values, range(frame.index.nlevels))
    columns = [
        (_header(level.name), level.to_series())
        for level in levels
        if (level.dtype.kind not in "iuf" if level.name is None else level.name not in frame)
    ]
    columns += [(_header(name), cells) for name, cells in frame.items()]
    counts = Counter(header for header, _ in columns)
    if repeated := [header for header, count in counts.items() if count > 1]:
        raise ValueError(
            f"The {argument} frame has more than one column or index level named "
            f"{quoted(repeated)}. Give each a name of its own."
        )
    return pl.DataFrame({header: _column(header, cells) for header, cells in columns})


def _header(name: object) -> str:
    """A frame with a column per period has dates or pandas periods as its column names."""
    name = getattr(name, "start_time", name)
    if isinstance(name, datetime) and name.time() == time():
        name = name.date()
    return "" if name is None else str(name)


def _column(header: str, cells: "pd.Series") -> pl.Series:
    import pandas as pd
    import pyarrow as pa

    if isinstance(cells.dtype, pd.CategoricalDtype):
        cells = pd.Series(cells.to_numpy())
    if isinstance(cells.dtype, pd.PeriodDtype):
        cells = cells.dt.start_time
    try:
        converted = pa.array(cells, from_pandas=True)
        if not isinstance(converted.type, pa.BaseExtensionType):
            return pl.Series(header, converted)
    except (pa.ArrowException, TypeError, OverflowError):
        pass
    # A column of mixed types is read from its text, as it would be in a CSV file.
    values = [None if blank else cell for cell, blank in zip(cells, cells.isna(), strict=True)]
    return _as_text(header, values)


def _as_text(header: str, values: list[object]) -> pl.Series:
    return pl.Series(header, [None if one is None else str(one) for one in values], pl.String)
