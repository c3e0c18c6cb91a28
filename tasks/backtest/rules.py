"""Apply the rules to a replay, with no hindsight."""

from collections.abc import Iterator
from contextlib import contextmanager

from onhand.backtest.replay import replay_start
from schemas.settings import with_defaults
from schemas.tables.catalogue import APPLIED_RULES, ITEMS
from schemas.tables.lead_times import LEAD_TIMES
from schemas.tables.storage import VOLUME_CLASSES
from tasks.history.lead_times import follow_listed_lead_times
from tasks.planning.rules import apply_rules, idle_settings, withdraw_rules
from tasks.runtime.batch import whole_periods
from tasks.runtime.planned import require_plan
from tasks.runtime.step import Run

_CHANGED_BY_RULES = (ITEMS, APPLIED_RULES, LEAD_TIMES)


@contextmanager
def rules_at_replay_start(run: Run) -> Iterator[list[str]]:
    """Within the block, rules choose items by their classes at the start of the replay.

    It yields a warning for each of the backtest's own rules and flags that applies to no item.
    Temporary copies hide the plan's own tables, which are left as they are.
    """
    store, plan = run.store, require_plan(run)
    before = with_defaults(plan["settings"])
    flags = [n for n, value in run.settings.model_dump(mode="json").items() if value != before[n]]
    if not (run.settings.rule or before["rule"]):
        yield list(idle_settings(run, flags))
        return
    for table in _CHANGED_BY_RULES:
        store.run_text(f"CREATE TEMP TABLE {table.name} AS FROM {table.name}")
    start = replay_start(whole_periods(store))
    store.rebuild(VOLUME_CLASSES, before=start)
    withdraw_rules(run, plan["period"])
    warnings = apply_rules(run, plan["period"], start)
    follow_listed_lead_times(run)
    yield [*warnings, *idle_settings(run, flags)]
    # This is not in a `finally`, because a failed transaction accepts no further statement.
    for table in _CHANGED_BY_RULES:
        store.run_text(f"DROP TABLE temp.{table.name}")
