"""The published tables' codes in a planner's words, for the report and `onhand explain`."""

from typing import Any

import onhand
from onhand.policies.policy import Policy
from tasks.runtime.findings import counted, units

MEASURES = {"csl": "cycle service level", "fill-rate": "fill rate"}

RIVALS = {"normal": "the textbook formula", "erp": "a good ERP's rule"}

METHODS = {
    "csl_lost_sales": "Exact, for lost sales",
    "csl_pi": "Exact if customers wait (PI)",
    "csl_pii": "Shortcut if customers wait (PII)",
    "csl_classic": "Classic P1",
    "csl_normal": "Normal (the textbook formula)",
    "fill_rate_lost_sales": "Exact, for lost sales",
    "fill_rate_teunter": "Teunter",
    "fill_rate_traditional": "Traditional",
    "fill_rate_silver": "Silver",
    "fill_rate_johnson": "Johnson",
    "fill_rate_silver_bischak": "Silver–Bischak",
}

PATTERNS = {
    "smooth": "sells often, in steady amounts",
    "erratic": "sells often, in uneven amounts",
    "intermittent": "sells now and then, in steady amounts",
    "lumpy": "sells now and then, in uneven amounts",
    "no_demand": "has not sold",
}

# For the columns of the query `change_totals`. Each follows a number of items.
LEVEL_CHANGES = {
    "up": "up",
    "down": "down",
    "same_level": "with another minimum or order quantity",
    "new": "new",
    "gone": "gone",
}

BOUNDS = ("min_level", "max_level")

# Each follows "it" or "N items".
STATUSES = {
    "no_demand": "had no demand, or none is expected, so no stock is planned",
    "no_history": "had no observed period, so no stock is planned",
    "inactive": "became inactive in the item file, so no stock is planned",
    "replaced": "passed all history and stock to a successor, so no stock is planned",
    "like": "had too little history, so a similar item's demand is used",
    "single_period": "had only one observed period, which says little of how demand varies",
    "single_sale": "sold only once, which says little of how demand varies",
    "constant_demand": "sold the same amount every period, so the level assumes little variation",
    "order_quantity_raised": "needed a larger order quantity than the item file gives",
    "min_level": "had the level raised to min_level, so more is held than the plan needs",
    "max_level": "had the level cut to max_level, which may give less service than was asked",
    "centre": "supplied stores, so the level includes their stock",
    "short_life": "can't meet its target, as a delivery expires before the next one arrives",
    "unsolved": "could not be given a level: demand or lead time is beyond the limits",
}


def methods_by_measure(first: str, shortage: str) -> dict[str, list[str]]:
    """The methods in display order: the plan's measure first, each led by its exact method."""
    ordered = {}
    for measure in dict.fromkeys((first, *MEASURES)):
        own = (name for name in onhand.METHODS if onhand.measure_of(name) == measure)
        ordered[measure] = list(dict.fromkeys((onhand.exact_method(measure, shortage), *own)))
    return ordered


def describe_changes(totals: dict[str, int]) -> str:
    """The row of `change_totals` in words such as `3 up, 1 new`. Empty if no level changed."""
    return ", ".join(f"{count:,} {LEVEL_CHANGES[name]}" for name, count in totals.items() if count)


def rule_of(policy: Policy, item: dict[str, Any], period: str) -> str | None:
    """What a row of `policy` says to do, if it has a level."""
    if item[policy.parameters[0]] is None:
        return None
    every = period if item["review"] == 1 else counted(item["review"], period)
    return policy.rule.format(every=every, **{n: units(item[n]) for n in policy.parameters})
