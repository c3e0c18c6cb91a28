"""Check a plan before it goes out: each item's results, and the move in total stock."""

from collections import defaultdict
from dataclasses import dataclass

import polars as pl

from schemas.errors import OnhandError, RefusedDataError
from schemas.settings import flag_of
from schemas.suites import RESULT_RULES
from schemas.tables.audit import VALIDATION_RESULTS
from schemas.tables.catalogue import ITEMS
from schemas.units import DAYS_IN
from tasks.planning.changes import changed_settings, forgotten_settings
from tasks.runtime.expectations import failing_rows
from tasks.runtime.findings import Finding, counted, findings_frame, item_name, listed
from tasks.runtime.step import Run, step
from warehouse.runs import last_plan
from warehouse.store import Store

STOCK_CHECK = "total stock moves with demand"
_CHUNK = 500_000
# Levels are whole units, so a tiny catalogue's stock moves in large shares.
_LEAST_MOVE = 10


@dataclass(frozen=True)
class Checked:
    items: int
    warning: str | None


@step("Checking the results")
def check_results(run: Run, *results: object) -> Checked:
    """Raise if the plan may not be published. `results` are those of the steps that made it.

    This comes before `record_changes`, which may forget the last plan's policies.
    """
    findings = check_policies(run.store)
    move = check_stock(run)
    warning = move.message if move.outcome == "warning" else None
    if warning and run.settings.hold_stock_change:
        raise RefusedDataError(
            f"The plan is held back. {warning}\nNothing was loaded or published. If the move is "
            "right, run once with the same files and --no-hold-stock-change."
        )
    run.store.append(VALIDATION_RESULTS, findings_frame([*findings, move]))
    run.facts["warning"] = warning
    return Checked(run.store.count(ITEMS), warning)


def check_policies(store: Store) -> list[Finding]:
    """A passed finding for each rule, or an error that names the items that break any."""
    items = store.count(ITEMS)
    broken: dict[int, set[int]] = defaultdict(set)
    for start in range(0, items, _CHUNK):
        rows = store.frame("results_to_check", start=start, stop=start + _CHUNK)
        for number, positions in failing_rows("results", RESULT_RULES, rows):
            if positions:
                broken[number].update(rows["item_no"].gather(positions))
    if broken:
        faults = "; ".join(
            f"{counted(len(found), 'item')} with {RESULT_RULES[number].reason} "
            f"({_named(store, found)})"
            for number, found in sorted(broken.items())
        )
        raise OnhandError(
            f"The plan failed its checks, so nothing was loaded or published: {faults}.\n"
            "The fault is onhand's, not your data's: please report it. Until it is mended, leave "
            "these items out or change their settings."
        )
    return [
        Finding(rule.check, "passed", None, 0, items, rule.expectation) for rule in RESULT_RULES
    ]


def _named(store: Store, numbers: set[int]) -> str:
    first = pl.DataFrame({"item_no": sorted(numbers)[:3]})
    query = "SELECT sku, location FROM items SEMI JOIN shown USING (item_no) ORDER BY item_no"
    names = [item_name(*key) for key in store.run_text(query, shown=first).iter_rows()]
    return listed(names, len(numbers))


def check_stock(run: Run) -> Finding:
    """A move that demand does not explain is a warning, or a note if a change was asked for."""
    passed = Finding(STOCK_CHECK, "passed", None, 0)
    last = last_plan(run.store)
    if last is None:
        return passed
    totals = run.store.row("stock_and_demand", old_run=last["run_id"])
    old, new = totals["old_stock"], totals["new_stock"]
    if old is None or not totals["old_demand"]:
        return passed
    period_ratio = DAYS_IN[run.facts["period"]] / DAYS_IN[last["period"]]
    growth = totals["new_demand"] / totals["old_demand"] / period_ratio
    if is_explained(old, new, growth, run.settings.max_stock_change):
        return passed
    share = f" ({new / old - 1:+.0%})" if old else ""
    move = (
        f"Expected stock went from {old:,.0f} to {new:,.0f} units{share} since run "
        f"{last['run_id']}, while mean demand moved {growth - 1:+.0%}"
    )
    if cause := _asked_for(run):
        return Finding(STOCK_CHECK, "note", f"{move}, after {cause}.", 1)
    advice = "Check the new demand, the item file and any setting that was left out."
    return Finding(STOCK_CHECK, "warning", f"{move}. {advice}", 1)


def is_explained(old_stock: float, new_stock: float, growth: float, allowed: float) -> bool:
    """Stock may stay put, follow demand's `growth`, or pass either by the share `allowed`."""
    low, high = sorted((old_stock, old_stock * growth))
    within = low / (1 + allowed) <= new_stock <= high * (1 + allowed)
    return within or abs(new_stock - old_stock) < _LEAST_MOVE


def _asked_for(run: Run) -> str | None:
    command = run.store.run_text("SELECT command FROM runs WHERE run_id = $id", id=run.id).item()
    if command != "run":
        return f"`onhand {command}`"
    changed = changed_settings(run)
    # A flag that was left out changes a setting too, but nobody may have meant it to.
    if changed and not changed.keys() & forgotten_settings(run).keys():
        return f"a change of {', '.join(map(flag_of, changed))}"
    return None
