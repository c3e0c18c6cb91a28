"""Run rules through Great Expectations."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import datetime
from functools import cache
from typing import Any

import polars as pl

from schemas.errors import OnhandError
from schemas.suites import Rule

# A whole column passes these expectations if its minimum, its maximum and any null pass.
_DECIDED_BY_EXTREMES = ("ExpectColumnValuesToBeBetween", "ExpectColumnValuesToNotBeNull")
# Values that passed each rule. They mostly answer for the next chunk, or the next file, as well.
_passed: dict[str, frozenset[Any]] = {}
_MOST_REMEMBERED = 3  # of one column's values


def failing_rows(
    name: str, rules: list[Rule], values: pl.DataFrame
) -> Iterator[tuple[int, list[int]]]:
    """Each rule's number, with the positions of the rows that break it.

    A rule judges one value at a time, so Great Expectations need not see every row. It first checks
    the few values that decide whether any row fails. If one does, it checks each distinct value.
    """
    columns = {number: values[rule.arguments["column"]] for number, rule in enumerate(rules)}
    deciding = {number: _deciding_values(rules[number], cells) for number, cells in columns.items()}
    keys = {number: _rule_key(rules[number], cells) for number, cells in columns.items()}
    new = {
        number: pl.Series(own, dtype=columns[number].dtype)
        for number, own in deciding.items()
        if not _must_pass(rules[number], own, _passed.get(keys[number], frozenset()))
    }
    failing = _failing_values(name, rules, new)
    for number in new.keys() - failing.keys():
        remembered = deciding[number][:_MOST_REMEMBERED]
        _passed[keys[number]] = frozenset(remembered).union(_passed.get(keys[number], ()))
    bad_values = _failing_values(
        name, rules, {number: columns[number].unique() for number in failing}
    )
    for number, cells in columns.items():
        if number in bad_values:
            is_bad = cells.is_in(bad_values[number].implode(), nulls_equal=True)
            yield number, is_bad.arg_true().to_list()
        else:
            yield number, []


def _deciding_values(rule: Rule, cells: pl.Series) -> list[Any]:
    """If these values pass, so do all the cells."""
    if rule.expectation not in _DECIDED_BY_EXTREMES or cells.is_empty():
        return cells.unique().to_list()
    if cells.dtype.is_float():
        cells = cells.fill_nan(None)  # pandas treats NaN as missing.
    low, high = cells.min(), cells.max()
    if isinstance(low, datetime) and isinstance(high, datetime):
        # Each of a series of files has a later date, so one answer is made to serve a whole year.
        low, high = datetime(low.year, 1, 1), datetime(high.year + 1, 1, 1)
    return [low, high, None] if cells.has_nulls() else [low, high]


def _must_pass(rule: Rule, values: list[Any], passed: frozenset[Any]) -> bool:
    """Whether each value has passed before, or lies between two that have, if that decides."""
    others, bounds = set(values) - passed, passed - {None}
    if not others or None in others or not bounds or rule.expectation not in _DECIDED_BY_EXTREMES:
        return not others
    return min(bounds) <= min(others) and max(others) <= max(bounds)


def _rule_key(rule: Rule, cells: pl.Series) -> str:
    """The same for any two rules that must give the same answers."""
    return repr((rule.expectation, rule.arguments | {"column": cells.dtype}))


def _failing_values(
    name: str, rules: list[Rule], values: Mapping[int, pl.Series]
) -> dict[int, pl.Series]:
    """The values that break each rule, by the rule's number. Rules that pass are left out."""
    # An expectation takes longer to set up than to run, so equivalent rules share one.
    equivalent: dict[str, list[int]] = defaultdict(list)
    for number, cells in values.items():
        if not cells.is_empty():
            equivalent[_rule_key(rules[number], cells)].append(number)
    if not equivalent:
        return {}
    groups = list(equivalent.values())
    stacked = [pl.concat([values[number].alias("") for number in group]) for group in groups]
    bad_values = {}
    for place, positions in _validate(name, [rules[group[0]] for group in groups], stacked):
        is_bad, start = pl.int_range(len(stacked[place]), eager=True).is_in(positions), 0
        for number in groups[place]:
            found = values[number].filter(is_bad.slice(start, len(values[number])))
            start += len(values[number])
            if not found.is_empty():
                bad_values[number] = found
    return bad_values


def _validate(
    name: str, rules: list[Rule], columns: list[pl.Series]
) -> Iterator[tuple[int, list[int]]]:
    """Apply the first rule to the first column, and so on, and yield the positions that fail.

    Shorter columns are repeated to fill the frame, so ignore positions past a column's own end.
    """
    import great_expectations as gx  # Imported late: it takes seconds, and some runs check nothing.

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
