"""Follow each recorded order until the ERP's own files show it, so that it counts exactly once.

Every `orders` run leaves a snapshot of the files that it read. The next one compares its own files
with those, to tell a new order from one that was on the books already.
"""

from collections.abc import Iterator
from datetime import date, timedelta

import polars as pl

from schemas.tables.declaration import ITEM_KEY
from schemas.tables.records import (
    ASSUMED_ORDERS,
    BOOKED_ORDERS,
    COUNTED_STOCK,
    FOLLOWED_LINES,
    RECONCILING_TABLES,
)
from tasks.records.decisions import OWN_NUMBERS
from tasks.runtime.findings import Finding, counted, item_name, listed, units
from tasks.runtime.planned import require_plan
from tasks.runtime.step import Run
from warehouse.records import Records, Snapshot, copy_decisions, last_copied_id, open_records

_NEAR_DAYS = 3  # an order that is decided on a Friday may be entered on the Monday
_NEARLY_ALL = 0.9


def follow_recorded_orders(run: Run, day: date, *, from_open_orders: bool) -> pl.DataFrame:
    """The recorded lines that may still be open, with the units that the files have `shown`."""
    store = run.store
    copy_decisions(store)
    store.execute("order_number")
    store.empty(FOLLOWED_LINES)
    store.rebuild(BOOKED_ORDERS, from_open_orders=from_open_orders)
    store.rebuild(COUNTED_STOCK)
    with open_records(store.layout) as records:
        snapshots = records.snapshots(store, "orders")
        # A second run for one day replaces the first, whose files may have been the wrong ones.
        last = next((one for one in reversed(snapshots) if one.day < day), None)
        lines = store.frame(
            "lines_to_follow",
            followed=records.table(last, FOLLOWED_LINES.name)
            if last
            else store.read(FOLLOWED_LINES),
            last_decision=last.facts["last_decision"] if last else 0,
        )
        if lines.is_empty():
            return lines
        lines = _with_baselines(lines, snapshots, last)
        before = _files_before(run, records, lines, snapshots)
    shown = store.frame(
        "shown_units",
        **before,
        as_of=day,
        sold_until=_sold_until(run, day),
        earliest_sale=before["stock_before"]["sold_until"].min() or day,
        is_pooled=bool((lines["location"] == "").all()),
        own_numbers=OWN_NUMBERS,
        near_days=_NEAR_DAYS,
        nearly_all=_NEARLY_ALL,
    )
    return lines.drop("shown").join(shown, "line_id")


def _with_baselines(
    lines: pl.DataFrame, snapshots: list[Snapshot], last: Snapshot | None
) -> pl.DataFrame:
    """The snapshot that each item's files are compared with: the `last`, or one before a new line.

    A line may be recorded only after the ERP has it, so it goes back to the files of its proposals.
    """
    taken = pl.DataFrame(
        [(one.id, one.run_id, one.day, one.facts["last_decision"]) for one in snapshots],
        {"baseline": pl.Int64, "proposals_run_id": pl.Int64, "day": pl.Date, "known": pl.Int64},
        orient="row",
    )
    new = lines.filter("is_new")
    own = new.join(taken, "proposals_run_id")
    own = own.filter(pl.col("day") <= pl.col("decided_at"), pl.col("known") < pl.col("line_id"))
    own = own.group_by("line_id").agg(pl.max("baseline"))
    by_item = new.join(own, "line_id", "left").group_by(ITEM_KEY)
    baselines = by_item.agg(pl.col("baseline").fill_null(0).min())
    return lines.join(baselines, ITEM_KEY, "left").with_columns(
        pl.col("baseline").fill_null(last.id if last else 0)
    )


def _files_before(
    run: Run, records: Records, lines: pl.DataFrame, snapshots: list[Snapshot]
) -> dict[str, pl.DataFrame]:
    """Each item's stock and open orders at its baseline, and what its lines had shown by then."""
    books, stock, followed = (
        [run.store.run_text(f"FROM {table.name} LIMIT 0")] for table in RECONCILING_TABLES
    )
    stock[0] = stock[0].with_columns(sold_until=pl.lit(None, pl.Date))
    wanted = set(lines["baseline"].unique())
    for snapshot in (one for one in snapshots if one.id in wanted):
        own = lines.filter(baseline=snapshot.id)
        counted_then = records.table(snapshot, COUNTED_STOCK.name).join(own, ITEM_KEY, "semi")
        sold_until = date.fromisoformat(snapshot.facts["sold_until"])
        stock.append(counted_then.with_columns(sold_until=sold_until))
        books.append(records.table(snapshot, BOOKED_ORDERS.name).join(own, ITEM_KEY, "semi"))
        followed.append(records.table(snapshot, FOLLOWED_LINES.name).join(own, "line_id", "semi"))
    lines = lines.join(pl.concat(followed), "line_id", "left", suffix="_before")
    return {
        "recorded": lines.with_columns(
            pl.col("shown_before").fill_null(0), pl.max_horizontal("shown", "shown_before")
        ),
        "stock_before": pl.concat(stock),
        "books_before": pl.concat(books),
    }


def _sold_until(run: Run, day: date) -> date:
    """Demand rows dated before this are taken to have left the stock that was counted on `day`."""
    return min(day, require_plan(run)["last_date"] + timedelta(1))


def assume_on_order(run: Run, followed: pl.DataFrame) -> Iterator[Finding]:
    """Fill `assumed_orders`, from lines with `shown` and `counted`, and say what is assumed."""
    store = run.store
    store.rebuild(ASSUMED_ORDERS, followed=followed["line_id", "shown", "counted"], run_id=run.id)
    store.append(FOLLOWED_LINES, followed.filter("counted").select("line_id", "shown"))
    assumed = store.read(ASSUMED_ORDERS)
    if (lines := assumed.filter("counted")).height:
        message = (
            f"{_described(lines)} assumed to be on order, as the ERP's files don't show them yet: "
            f"{_examples(lines)}. See assumed_orders."
        )
        yield Finding("recorded orders are in the files", "note", message, lines.height)
    if (lines := assumed.filter(~pl.col("counted"))).height:
        message = (
            f"{_described(lines)} overdue and in none of the files, and so no longer counted: "
            f"{_examples(lines)}. If they are still coming, record a new due_date for the order_id."
        )
        yield Finding("recorded orders arrive", "warning", message, lines.height)


def _described(lines: pl.DataFrame) -> str:
    total = lines["assumed"].sum()
    verb = "is" if total == 1 else "are"
    return f"{units(total)} on {counted(lines.height, 'recorded line')} {verb}"


def _examples(lines: pl.DataFrame) -> str:
    first = lines.head(3).select(*ITEM_KEY, "order_id", "due_date").iter_rows()
    names = [f"{item_name(sku, place)} ({order}, due {due})" for sku, place, order, due in first]
    return listed(names, lines.height)


def keep_what_orders_saw(run: Run, day: date) -> None:
    """Put today's files and proposals in the records, before the working tables are emptied."""
    store = run.store
    tables = {table.name: store.read(table) for table in RECONCILING_TABLES}
    tables["proposals"] = store.frame("proposals_to_keep")
    tables["deliveries"] = store.frame("deliveries_to_keep", as_of=day)
    facts = {"last_decision": last_copied_id(store), "sold_until": _sold_until(run, day)}
    with open_records(store.layout) as records:
        records.add_snapshot(store, run.id, "orders", day, facts, tables)
    store.empty(*RECONCILING_TABLES)
