"""Warn when a policy's published stock leaves out much that packs and minimum orders add."""

import polars as pl

from onhand.registry import policy_named
from schemas.tables.audit import VALIDATION_RESULTS
from tasks.runtime.findings import Finding, counted, findings_frame, item_name, listed
from tasks.runtime.step import Run

# "Much" is this share of the catalogue's stock, or for any one item both its stock and these units.
_SHARE, _UNITS = 0.1, 10


def warn_of_packs(run: Run) -> None:
    policy = policy_named(run.settings.policy)
    if policy.sizes_orders or policy.continuous:
        return
    items = run.store.frame("stock_added_by_packs")
    if items.is_empty():
        return
    stock = run.store.run_text("SELECT sum(expected_on_hand) FROM policy").item()
    added = float(items["added"].sum())
    doubled = items.filter(pl.col("added") >= pl.col("expected_on_hand").clip(_UNITS)).height
    is_much = doubled > 0 or added >= max(_SHARE * stock, 1)
    names = [item_name(*key) for key in items["sku", "location"].head(3).iter_rows()]
    message = (
        f"Minimum orders and packs would add about {added:,.0f} units to the published stock of "
        f"{stock:,.0f}, over {counted(items.height, 'item')}, most for {listed(names)}. "
        "--policy min-max plans for them, and counts them in its stock and service."
    )
    check = "packs and minimum orders add little stock"
    finding = Finding.of(check, items.height if is_much else 0, message, "warning")
    run.store.append(VALIDATION_RESULTS, findings_frame([finding]))
