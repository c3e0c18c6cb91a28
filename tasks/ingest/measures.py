"""What the rules on a single row measure, and a file does not hold."""

import polars as pl

from schemas.inputs import InputKind


def with_measures(values: pl.DataFrame, kind: InputKind) -> pl.DataFrame:
    measures = {
        f"{name}_length": pl.col(name).str.len_chars().fill_null(0).cast(pl.Int64)
        for name in kind.names_of("code")
    }
    for first, second in kind.in_order:
        follows = pl.col(second) >= pl.col(first)
        measures[f"{second}_follows_{first}"] = follows.fill_null(True)
    if kind.one_of:
        given = pl.col(kind.one_of).cast(pl.String).fill_null("") != ""
        measures["one_is_given"] = pl.any_horizontal(given)
    return values.with_columns(**measures)
