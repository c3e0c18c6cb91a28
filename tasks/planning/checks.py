"""Check a plan before it is published: each item's results, and the catalogue's total stock."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl

from schemas.errors import OnhandError, RefusedDataError
from schemas.settings import flag_of
from schemas.suites import RESULT_RULES
from schemas.tables.catalogue import ITEMS
from schemas.units import DAYS_IN
from tasks.planning.changes import changed_settings, forgotten_settings
from tasks.planning.goal import with_kept_goal
from tasks.runtime.combinations import UNPLANNED_PACKS, combination_warnings, refuse_combinations
from tasks.runtime.expectations import failing_rows
from tasks.runtime.findings import Finding, counted, listed_items
from tasks.runtime.step import Run, step
from warehouse.runs import last_plan
from warehouse.store import Store

STOCK_CHECK = "total stock moves with demand"
_CHUNK = 500_000
# Levels are whole units, so a few units can be a large share of a tiny catalogue's stock.
_LEAST_MOVE = 10
# Packs and minimum orders get a warning if they add this share to the catalogue's stock, or if
# they double any one item's stock and add at least this many units to it.
_PACK_SHARE, _PACK_UNITS = 0.1, 10


@dataclass(frozen=True)
class Checked:
    items: int
    warning: str | None


def check_combinations(run: Run) -> None:
    """Refuse features that don't combine, and warn of any that will do nothing."""
    settings = with_kept_goal(run.store, run.settings)
    refuse_combinations(settings, run.store)
    warnings = combination_warnings(settings, run.store)
    run.add_findings(
        Finding("the features in use combine", "warning", text, 1) for text in warnings
    )


@step("Checking the results")
def check_results(run: Run, *results: object) -> Checked:
    """Raise if the plan may not be published. `results` are those of the steps that made it.

    This must run before `record_changes`, which may delete the last plan's policies.
    """
    findings = check_policies(run.store)
    move = _check_stock(run)
    warning = move.message if move.outcome == "warning" else None
    if warning and run.settings.hold_stock_change:
        raise RefusedDataError(
            f"The plan is held back. {warning}\nNothing was loaded or published. If the move is "
            "right, run once with the same files and --no-hold-stock-change."
        )
    run.add_findings([*findings, move])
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
            "This is a fault in onhand and not in your data: please report it. Until then, leave "
            "these items out or change their settings."
        )
    return [
        Finding(rule.check, "passed", None, 0, items, rule.expectation) for rule in RESULT_RULES
    ]


def _named(store: Store, numbers: set[int]) -> str:
    first = pl.DataFrame({"item_no": sorted(numbers)[:3]})
    query = "SELECT sku, location FROM items SEMI JOIN shown USING (item_no) ORDER BY item_no"
    return listed_items(store.run_text(query, shown=first), len(numbers))


def _check_stock(run: Run) -> Finding:
    """Warn of a change in stock that demand does not explain, unless the user asked for one."""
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
    if cause := _requested_change(run):
        return Finding(STOCK_CHECK, "note", f"{move}, after {cause}.", 1)
    advice = "Check the new demand, the item file and any setting that was left out."
    return Finding(STOCK_CHECK, "warning", f"{move}. {advice}", 1)


def is_explained(old_stock: float, new_stock: float, growth: float, allowed: float) -> bool:
    """Stock may stay the same or follow demand's `growth`, give or take the share `allowed`."""
    low, high = sorted((old_stock, old_stock * growth))
    within = low / (1 + allowed) <= new_stock <= high * (1 + allowed)
    return within or abs(new_stock - old_stock) < _LEAST_MOVE


def _requested_change(run: Run) -> str | None:
    command = run.store.run_text("SELECT command FROM runs WHERE run_id = $id", id=run.id).item()
    if command != "run":
        return f"`onhand {command}`"
    changed = changed_settings(run)
    # A flag that was left out changes a setting too, but perhaps by accident.
    if changed and not changed.keys() & forgotten_settings(run).keys():
        return f"a change of {', '.join(map(flag_of, changed))}"
    return None


def warn_of_packs(run: Run) -> None:
    """Warn if packs and minimum orders add much stock that the policy does not count."""
    if not UNPLANNED_PACKS.other.is_set_in(run.settings):
        return
    items = run.store.frame("stock_added_by_packs")
    if items.is_empty():
        return
    stock = run.store.run_text("SELECT sum(expected_on_hand) FROM policy").item()
    added = float(items["added"].sum())
    doubled = items.filter(pl.col("added") >= pl.col("expected_on_hand").clip(_PACK_UNITS)).height
    is_significant = doubled > 0 or added >= max(_PACK_SHARE * stock, 1)
    message = (
        f"Minimum orders and packs would add about {added:,.0f} units to the published stock of "
        f"{stock:,.0f}, over {counted(items.height, 'item')}, most for "
        f"{listed_items(items.head(3))}. {UNPLANNED_PACKS.advice}"
    )
    check = "packs and minimum orders add little stock"
    finding = Finding.of(check, items.height if is_significant else 0, message, "warning")
    run.add_findings([finding])


def warn_of_limits(run: Run) -> None:
    """Warn of items whose orders will usually be cut, since the published service ignores that."""
    items = run.store.frame("beyond_limits")
    message = (
        "max_order or storage_capacity is too small for the usual orders of "
        f"{counted(items.height, 'item')}: {listed_items(items)}. Expect less service than is "
        "published; `onhand backtest` shows how much. Raise the limit, or review more often."
    )
    finding = Finding.of("order limits leave room for the plan", items.height, message, "warning")
    run.add_findings([finding, *_bound_findings(run.store)])


def _bound_findings(store: Store) -> Iterator[Finding]:
    if (items := store.frame("capped_below_target")).height:
        message = (
            f"max_level keeps {counted(items.height, 'item')} below the target: "
            f"{listed_items(items)}. The published service is that of the lower level."
        )
        yield Finding("max_level leaves room for the target", "warning", message, items.height)
    query = "SELECT sku, location FROM items WHERE min_level > max_level ORDER BY item_no"
    if (items := store.run_text(query)).height:
        message = (
            f"min_level is above max_level for {counted(items.height, 'item')}: "
            f"{listed_items(items)}. max_level is used. Correct one of them."
        )
        yield Finding("min_level is at most max_level", "warning", message, items.height)
