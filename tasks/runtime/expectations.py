"""Run rules through Great Expectations."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import polars as pl

from schemas.errors import OnhandError
from schemas.suites import Rule


def failing_rows(
    name: str, rules: list[Rule], values: pl.DataFrame
) -> Iterator[tuple[int, list[int]]]:
    """Each rule's number, with the positions of the rows that break it."""
    import great_expectations as gx  # takes seconds, and many runs load nothing

    batches = _batch_definition()
    expectations = [
        getattr(gx.expectations, rule.expectation)(**rule.arguments, meta={"rule": number})
        for number, rule in enumerate(rules)
    ]
    frame = values.select(sorted({rule.arguments["column"] for rule in rules})).to_pandas()
    outcome = batches.get_batch({"dataframe": frame}).validate(
        gx.ExpectationSuite(name=name, expectations=expectations),
        result_format={"result_format": "COMPLETE", "partial_unexpected_count": 0},
    )
    for result in outcome.results:
        number = result.expectation_config.meta["rule"]
        positions = result.result.get("unexpected_index_list") or []
        # An expectation that crashed looks like one that failed, but names no rows.
        if not result.success and not positions:
            raise OnhandError(
                f"The check '{rules[number].check}' could not run: {result.exception_info}. "
                "The fault is not in your data: install the versions in requirements.lock."
            )
        yield number, positions


@cache
def _batch_definition() -> Any:
    import great_expectations as gx
    from great_expectations.data_context.types.base import ProgressBarsConfig

    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    asset = context.data_sources.add_pandas("onhand").add_dataframe_asset("rows")
    return asset.add_batch_definition_whole_dataframe("chunk")
