"""Run rules through Great Expectations."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

import polars as pl

from schemas.errors import OnhandError
from schemas.suites import Rule
from tasks.runtime.imports import load

# Every value passes one of these if the least, the greatest and any null do.
_OF_A_RANGE = ("ExpectColumnValuesToBeBetween", "ExpectColumnValuesToNotBeNull")
# Short lists of values that a rule has passed. Most come again in every chunk of a file.
_passed: set[tuple[object, ...]] = set()


def failing_rows(
    name: str, rules: list[Rule], values: pl.DataFrame
) -> Iterator[tuple[int, list[int]]]:
    """Each rule's number, with the positions of the rows that break it.

    A rule judges one value at a time, so Great Expectations need not see every row. It is shown
    the few values that decide whether any row fails, and only then each distinct value.
    """
    columns = {number: values[rule.arguments["column"]] for number, rule in enumerate(rules)}
    deciding = {number: _deciding_values(rules[number], cells) for number, cells in columns.items()}
    asked = {number: (_question(rules[number], v), *v.head(4)) for number, v in deciding.items()}
    new = {number: cells for number, cells in deciding.items() if asked[number] not in _passed}
    doubted = _refused(name, rules, new)
    _passed.update(asked[n] for n, cells in new.items() if n not in doubted and len(cells) < 4)
    refused = _refused(name, rules, {number: columns[number].unique() for number in doubted})
    for number, cells in columns.items():
        if number in refused:
            is_bad = cells.is_in(refused[number].implode(), nulls_equal=True)
            yield number, is_bad.arg_true().to_list()
        else:
            yield number, []


def _deciding_values(rule: Rule, cells: pl.Series) -> pl.Series:
    if rule.expectation not in _OF_A_RANGE or cells.is_empty():
        return cells.unique()
    if cells.dtype.is_float():
        cells = cells.fill_nan(None)  # as pandas takes it
    column = pl.first()
    bounds = cells.to_frame().select(column.min().append(column.max())).to_series()
    return bounds.extend_constant(None, int(cells.has_nulls()))


def _question(rule: Rule, cells: pl.Series) -> str:
    """The same for any two rules that must give the same answers."""
    return repr((rule.expectation, rule.arguments | {"column": cells.dtype}))


def _refused(name: str, rules: list[Rule], shown: Mapping[int, pl.Series]) -> dict[int, pl.Series]:
    """For each rule that refuses any of the values that it is shown, those values."""
    # An expectation takes longer to set up than to run, so rules that ask the same share one.
    alike: dict[str, list[int]] = defaultdict(list)
    for number, cells in shown.items():
        if not cells.is_empty():
            alike[_question(rules[number], cells)].append(number)
    if not alike:
        return {}
    groups = list(alike.values())
    stacked = [pl.concat([shown[number].alias("") for number in group]) for group in groups]
    refused = {}
    for place, positions in _judge(name, [rules[group[0]] for group in groups], stacked):
        is_bad, start = pl.int_range(len(stacked[place]), eager=True).is_in(positions), 0
        for number in groups[place]:
            found = shown[number].filter(is_bad.slice(start, len(shown[number])))
            start += len(shown[number])
            if not found.is_empty():
                refused[number] = found
    return refused


def _judge(
    name: str, rules: list[Rule], columns: list[pl.Series]
) -> Iterator[tuple[int, list[int]]]:
    """Apply each rule to the column in the same place. Positions past its end mean nothing."""
    gx = load("great_expectations")  # late: it takes seconds, and some runs check nothing
    batches = _batch_definition()
    expectations = [
        getattr(gx.expectations, rule.expectation)(**rule.arguments | {"column": str(place)})
        for place, rule in enumerate(rules)
    ]
    places = pl.int_range(max(map(len, columns)), eager=True)
    frame = pl.DataFrame({str(n): cells[places % len(cells)] for n, cells in enumerate(columns)})
    outcome = batches.get_batch({"dataframe": frame.to_pandas()}).validate(
        gx.ExpectationSuite(name=name, expectations=expectations),
        result_format={"result_format": "COMPLETE", "partial_unexpected_count": 0},
    )
    for result in outcome.results:
        place = int(result.expectation_config.kwargs["column"])
        positions = result.result.get("unexpected_index_list") or []
        # An expectation that crashed looks like one that failed, but names no rows.
        if not result.success and not positions:
            raise OnhandError(
                f"The check '{rules[place].check}' could not run: {result.exception_info}. "
                "The fault is not in your data: install the versions in requirements.lock."
            )
        yield place, positions


@cache
def _batch_definition() -> Any:
    import great_expectations as gx
    from great_expectations.data_context.types.base import ProgressBarsConfig

    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    asset = context.data_sources.add_pandas("onhand").add_dataframe_asset("rows")
    return asset.add_batch_definition_whole_dataframe("chunk")
