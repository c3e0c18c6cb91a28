"""Apply a backtest's settings and rules to the items, with no hindsight."""

from collections.abc import Iterator
from contextlib import contextmanager

import polars as pl

from schemas.settings import Settings, with_defaults
from schemas.tables.catalogue import APPLIED_RULES, ITEMS
from schemas.tables.lead_times import LEAD_TIMES
from schemas.tables.storage import VOLUME_CLASSES
from schemas.units import Period, parse_duration
from tasks.history.lead_times import follow_listed_lead_times
from tasks.planning.item_settings import withdraw_setting
from tasks.planning.rules import apply_rules, idle_settings, withdraw_rules
from tasks.runtime.planned import require_plan
from tasks.runtime.step import Run

_CHANGED_BY_RULES = (ITEMS, APPLIED_RULES, LEAD_TIMES)


def with_settings(items: pl.DataFrame, settings: Settings, period: Period) -> pl.DataFrame:
    """The backtest's own settings stand in for the plan's, wherever the item file is silent."""
    review, lead_time = (
        parse_duration(time).periods(period) for time in (settings.review, settings.lead_time)
    )
    return items.with_columns(
        review=pl.col("own_review").fill_null(review).clip(1),
        lead_time=pl.col("own_lead_time").fill_null(lead_time),
        target=pl.col("own_target").fill_null(settings.target),
    )


@contextmanager
def rules_at_replay_start(run: Run, start: int) -> Iterator[list[str]]:
    """Within the block, rules choose items by their classes at the start of the replay.

    It yields a warning for each of the backtest's own rules and flags that applies to no item.
    Temporary copies hide the plan's own tables, which are left as they are.
    """
    store, plan = run.store, require_plan(run)
    before = with_defaults(plan["settings"])
    flags = [n for n, value in run.settings.model_dump(mode="json").items() if value != before[n]]
    # With a safety_lead_time or a lead_time_sd, an item's own lead time was made from the plan's.
    query = "SELECT item_no FROM items WHERE lead_time_source = 'settings' AND own_lead_time >= 0"
    with_margin = store.run_text(query)
    if not (run.settings.rule or before["rule"] or ("lead_time" in flags and with_margin.height)):
        yield list(idle_settings(run, flags, []))
        return
    for table in _CHANGED_BY_RULES:
        store.run_text(f"CREATE TEMP TABLE {table.name} AS FROM {table.name}")
    store.rebuild(VOLUME_CLASSES, before=start)
    withdraw_setting(run, plan["period"], "lead_time", with_margin)
    withdraw_rules(run, plan["period"])
    choices = apply_rules(run, plan["period"], start)
    follow_listed_lead_times(run)
    yield list(idle_settings(run, flags, choices))
    # This is not in a `finally`, because a failed transaction accepts no further statement.
    for table in _CHANGED_BY_RULES:
        store.run_text(f"DROP TABLE temp.{table.name}")
