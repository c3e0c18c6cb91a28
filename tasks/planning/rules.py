"""Apply the config file's rules, and warn of any rule or flag that applies to no item.

A rule fills only what the item file and the suppliers file leave blank. Among rules, the last wins.
"""

from collections.abc import Collection, Iterator, Sequence
from functools import partial

import numpy as np
import polars as pl

import onhand
from onhand.policies.terms import COSTS
from schemas.errors import UsageError
from schemas.settings import Settings, flag_of
from schemas.settings.rules import RULE_SETTINGS, describe_where
from schemas.tables.catalogue import APPLIED_RULES
from schemas.units import Period
from tasks.planning.item_settings import (
    OWN_COLUMNS,
    VALUE_SCHEMA,
    give_setting,
    reaches_stores,
    value_of,
    withdraw_setting,
)
from tasks.planning.selection import Choice, Selector
from tasks.runtime.batch import Batch
from tasks.runtime.findings import Finding
from tasks.runtime.parallel import map_batches
from tasks.runtime.step import Run

_LEAD_TIME_SETTINGS = ["lead_time", "lead_time_sd", "safety_lead_time"]


def apply_rules(run: Run, period: Period, before: int) -> list[Choice]:
    """Fill `applied_rules`, and change `items`. Returns the items that each rule chooses.

    The classes are those of the periods `before` one, for which `volume_classes` must be filled.
    """
    store, rules = run.store, run.settings.rule
    store.run_text("DELETE FROM applied_rules")
    if not rules:
        return []
    selector, choices = Selector(store, partial(_classes, run, before)), []
    for number, rule in enumerate(rules, 1):
        try:
            choices.append(selector.choose(rule["where"]))
        except UsageError as error:
            raise UsageError(f"Rule {number}: {error}") from None
    buys = store.run_text("SELECT supplied_from IS NULL FROM items ORDER BY item_no").to_series()
    for name in RULE_SETTINGS:
        if not (numbers := [n for n, rule in enumerate(rules, 1) if name in rule]):
            continue
        last = np.zeros(len(buys), np.int64)
        for number in numbers:
            reached = buys | reaches_stores(name, rules[number - 1]["where"])
            last[(choices[number - 1].is_chosen & reached).to_numpy()] = number
        values = pl.DataFrame(
            [(n, *value_of(name, rules[n - 1][name], period)) for n in numbers],
            {"rule": pl.Int64, **VALUE_SCHEMA},
            orient="row",
        )
        query = f"SELECT sku, location, item_no, {OWN_COLUMNS[name]} AS own FROM items"
        items = store.run_text(f"{query} ORDER BY item_no").with_columns(rule=last)
        given = items.filter(pl.col("own").is_null()).join(values, "rule", maintain_order="left")
        give_setting(run, period, name, given.select("item_no", *VALUE_SCHEMA))
        store.append(
            APPLIED_RULES, given.select("sku", "location", "item_no", "rule", setting=pl.lit(name))
        )
    return choices


def withdraw_rules(run: Run, period: Period) -> None:
    """Take back all that `apply_rules` gave."""
    for (name,), rows in run.store.read(APPLIED_RULES).group_by("setting"):
        withdraw_setting(run, period, str(name), rows)


def _classes(run: Run, before: int, name: str) -> pl.Series:
    if name == "pattern":
        return pl.concat(map_batches(run, pattern_batch, before, history=True))
    return run.store.run_text(f"SELECT {name} FROM volume_classes ORDER BY item_no").to_series()


def pattern_batch(batch: Batch, before: int) -> pl.Series:
    return pl.Series("pattern", onhand.profile(batch.history()[:, :before]).pattern.tolist())


def warn_of_idle_settings(run: Run, choices: Sequence[Choice]) -> None:
    """Record the warnings of `idle_settings`. Lead times must be final by now."""
    # Other commands inherit every setting, so only a value that is not the default was given.
    query = "SELECT count(*) FROM runs WHERE run_id = $id AND command <> 'run'"
    inherited = run.store.run_text(query, id=run.id).item()
    given = run.settings.model_dump(exclude_unset=True, exclude_defaults=bool(inherited))
    texts = idle_settings(run, given, choices)
    run.add_findings(Finding("rules and flags apply to some item", "warning", t, 1) for t in texts)


def idle_settings(run: Run, flags: Collection[str], choices: Sequence[Choice]) -> Iterator[str]:
    """A warning for each value or setting of a rule, and each of these flags, that has no item."""
    settings = run.settings
    if choices:
        yield from _idle_rules(run, choices)
    for name in ("target", "review", "lead_time", *COSTS):
        if name in flags and getattr(settings, name) is not None and not _is_taken(run, name):
            yield (
                f"{flag_of(name)} {_as_typed(settings, name)} applies to no item, because the "
                f"input files or the rules give each item its own {name}. To use it, leave theirs "
                "blank." + ("" if name in COSTS else " `onhand what-if` shows what it would give.")
            )


def _idle_rules(run: Run, choices: Sequence[Choice]) -> Iterator[str]:
    run.store.run_text(
        "DELETE FROM applied_rules WHERE list_contains($names, setting) "
        "AND item_no IN (SELECT item_no FROM items WHERE lead_time_source = 'receipts')",
        names=_LEAD_TIME_SETTINGS,
    )
    applied = run.store.run_text("SELECT DISTINCT rule, setting FROM applied_rules").rows()
    for number, (rule, choice) in enumerate(zip(run.settings.rule, choices, strict=True), 1):
        named = f"Rule {number} ({describe_where(rule['where'])})"
        if not choice.is_chosen.any():
            yield f"{named} chooses no item. {choice.why_empty}"
            continue
        yield from (f"Rule {number}: {sentence}" for sentence in choice.absent)
        if idle := [name for name in rule if name != "where" and (number, name) not in applied]:
            yield (
                f"{named} gives its {' and '.join(idle)} to no item. The input files or a later "
                "rule give each item its own, and those come first."
            )


def _is_taken(run: Run, name: str) -> bool:
    takes = f"{name} IS NULL" if name in COSTS else f"{name}_source = 'settings'"
    # A plan from an older release names no sources.
    return run.store.has_rows(f"items WHERE ({takes}) IS NOT false")


def _as_typed(settings: Settings, name: str) -> str:
    value = getattr(settings, name)
    return f"{value * 100:g}%" if name == "target" else str(value)
