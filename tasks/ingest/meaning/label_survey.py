"""Count a file's rows by their statuses, types and sign, and warn of unknown values."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import polars as pl

from tasks.ingest.meaning.columns import MAX_DISTINCT_VALUES, Columns
from tasks.ingest.meaning.label_columns import PART, SET, LabelColumn, ambiguous_meaning
from tasks.ingest.meaning.passes import Survey
from tasks.ingest.meaning.selection import Selection
from tasks.ingest.meaning.tally import Tally, with_units
from tasks.ingest.meaning.words import says
from tasks.ingest.table import Chunk

_FEW_TYPES = 8
_CODE_LETTERS = 2  # "OK" and "IN" may be a state or a country


def label_keys(
    chunk: Chunk, labels: Sequence[LabelColumn], filtered_by: pl.Series | None
) -> pl.DataFrame:
    """Each row's labels in columns "0", "1" and so on, then `sign`, `filtered_by` and `units`."""
    quantity = chunk.values.get_column("quantity", default=pl.zeros(len(chunk.values), eager=True))
    quantity = quantity.fill_null(0).fill_nan(0)
    cells = {str(n): label.cells(chunk) for n, label in enumerate(labels)}
    rows = pl.DataFrame(cells | {"sign": quantity.sign().cast(pl.Int8)})
    return rows.with_columns(filtered_by=pl.lit(filtered_by, pl.String), units=quantity.abs())


def survey_labels(
    whole_file: Survey, candidates: list[LabelColumn], selection: Selection
) -> tuple[list[LabelColumn], pl.DataFrame]:
    """The candidates that do label rows, and the `rows` and `units` by `label_keys`."""
    live = dict(enumerate(candidates))
    counts, item_values = pl.DataFrame(), {n: pl.DataFrame() for n in live}
    for chunk in whole_file():
        rows = label_keys(chunk, list(live.values()), selection.reasons(chunk))
        rows = rows.rename({str(place): str(n) for place, n in enumerate(live)})
        counts = pl.concat([counts, _summed(rows.with_columns(rows=1))], how="diagonal")
        for n, label in list(live.items()):
            if (distinct := counts[str(n)].n_unique()) > MAX_DISTINCT_VALUES:
                del live[n]
                counts = counts.drop(str(n))
            elif label.header_list == "any type" and distinct <= _FEW_TYPES + 1:
                pairs = pl.DataFrame([chunk.values["sku"], rows[str(n)]]).drop_nulls()
                item_values[n] = pl.concat([item_values[n], pairs], how="diagonal").unique()
        counts = _summed(counts)
    labels = {}
    for n, label in live.items():
        by_value = counts.group_by(str(n)).agg(pl.sum("rows")).drop_nulls()
        if decided := label.decided(dict(by_value.iter_rows()), int(counts["rows"].sum())):
            varies = bool(item_values[n].height) and item_values[n]["sku"].is_duplicated().any()
            labels[n] = replace(decided, varies_by_row=varies)
    # Naming a column that would be found anyway doesn't change how it is read.
    implied = {label.header for label in labels.values() if label.is_implied}
    labels = {n: one for n, one in labels.items() if one.is_implied or one.header not in implied}
    kept = [pl.col(str(n)).alias(str(place)) for place, n in enumerate(labels)]
    counts = _summed(counts.select(*kept, "sign", "filtered_by", "rows", "units"))
    return list(labels.values()), counts.sort(counts.columns)


def _summed(counts: pl.DataFrame) -> pl.DataFrame:
    keys = [name for name in counts.columns if name not in ("rows", "units")]
    return counts.group_by(keys).agg(pl.col("rows").cast(pl.Int64).sum(), pl.sum("units"))


def warn_of_unknown(
    label: LabelColumn, units: Mapping[str, float], columns: Columns, tally: Tally, effect: str
) -> None:
    """Report the values that count only because they are not recognised, with their `units`."""
    suspects = sorted(value for value in units if label.is_type and ambiguous_meaning(value))
    if not units or not _is_about_rows(label, suspects):
        return
    if label.is_flag and {SET, PART} & set(units):
        remedy = "Write yes or no in that column, or the units that were cancelled"
    else:
        # A value is spelt out only if it is known to mean something else in other files.
        exclude = columns.option("exclude", label.header, *suspects or ["VALUE"])
        remedy = (
            f"Leave out any that shouldn't with {exclude}, or list all that count with --include"
        )
    message = (
        f"{label.header!r} has values that onhand doesn't know, which count as {effect}: "
        f"{with_units(dict(units))}. {remedy}."
    )
    tally.say("statuses and types are known", message, len(units))


def _is_about_rows(label: LabelColumn, suspects: list[str]) -> bool:
    """Whether a column says what happened to a row. "State" and "Type" may say something else."""
    telling = [*suspects, *(value for value, meaning in label.meanings.items() if meaning)]
    if not label.header_list.startswith("any") or any(len(v) > _CODE_LETTERS for v in telling):
        return True
    if not 1 < len(label.meanings) <= _FEW_TYPES:
        return False
    return label.varies_by_row if label.is_type else not says(label.header, "state or country")
