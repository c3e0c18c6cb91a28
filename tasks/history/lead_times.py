"""Give each item a lead-time distribution, from receipts or from the item file's deviation."""

from collections.abc import Iterator
from datetime import timedelta

import polars as pl

from onhand.laws.lead_times import from_deviation
from onhand.registry import policy_named
from schemas.tables.lead_times import LEAD_TIMES
from schemas.units import DAYS_IN
from tasks.history.aggregate import History
from tasks.history.receipts import described, learned_laws
from tasks.runtime.findings import Finding, counted, item_name, listed
from tasks.runtime.step import Run

_PAIRS_AT_ONCE = 2_000  # pairs of mean and deviation, to bound memory
_RECENT_ORDERS = 8  # a supplier's orders on this many latest dates count in full, however old
_LISTED = "item_no, sku, location, lead_time, lead_time_sd, own_lead_time AS listed_lead_time"
_GAP = (pl.col("mean") - pl.col("listed_lead_time")).abs()


def set_lead_times(run: Run, history: History) -> None:
    """Fill `lead_times`, and put each distribution and its mean in `items`."""
    store = run.store
    store.empty(LEAD_TIMES)
    as_of = run.settings.as_of or history.last_date + timedelta(days=1)
    store.execute("supplier_spellings")
    store.execute(
        "receipt_lines",
        as_of=as_of,
        period_days=DAYS_IN[history.period],
        recent_orders=_RECENT_ORDERS,
    )
    lines = store.run_text("FROM receipt_lines")
    if lines.is_empty() and not store.has_rows("items WHERE lead_time_sd > 0"):
        return
    # A store's lead time is that of its centre's shipments, which no supplier's receipts show.
    items = store.run_text(
        f"SELECT {_LISTED}, spelling AS supplier FROM items "
        "LEFT JOIN supplier_spellings USING (supplier) WHERE supplied_from IS NULL"
    )
    rows, usable = _as_given(items), lines.filter(pl.col("left_out").is_null())
    if not usable["is_open"].all():
        learned = learned_laws(items["item_no", "supplier"], usable, store.frame("item_receipts"))
        # The item file knows more about an item than other suppliers' deliveries do.
        is_listed = pl.col("listed_lead_time").is_not_null() | (pl.col("lead_time_sd") > 0)
        unlisted = items.filter(~is_listed.fill_null(False))["item_no"].implode()
        taken = (pl.col("source") != "all") | pl.col("item_no").is_in(unlisted)
        rows = rows.update(learned.filter(taken), on="item_no")

    standard_error = pl.col("deviation") / (pl.col("receipts") + pl.col("open_orders")).sqrt()
    far = pl.max_horizontal(1, pl.col("listed_lead_time") / 4, 2 * standard_error) - 1e-9 <= _GAP
    far = pl.when(pl.col("source") != "given").then(far)
    rows = rows.with_columns(far_from_listed=far).sort("item_no")
    _use(run, rows)
    run.add_findings(_findings(rows, lines, history.period))
    store.run_text("DROP TABLE temp.receipt_lines")


def follow_listed_lead_times(run: Run) -> None:
    """Work out the distributions again, after lead times in `items` have been changed.

    An item whose lead time was learned from receipts gets that one back.
    """
    store = run.store
    if store.count(LEAD_TIMES) or store.has_rows("items WHERE lead_time_sd > 0"):
        store.run_text("DELETE FROM lead_times WHERE source = 'given'")
        query = f"SELECT {_LISTED}, supplier FROM items ANTI JOIN lead_times USING (item_no)"
        query += " WHERE supplied_from IS NULL"
        _use(run, _as_given(store.run_text(query)).with_columns(far_from_listed=None))


def _use(run: Run, rows: pl.DataFrame) -> None:
    law = pl.when(pl.col("deviation") > 0).then("lead_time_law")
    rows = rows.with_columns(lead_time_law=law, run_id=run.id)
    run.store.append(LEAD_TIMES, rows.select(column.name for column in LEAD_TIMES.columns))
    run.store.execute("use_lead_times", periodic=not policy_named(run.settings.policy).continuous)


def _as_given(items: pl.DataFrame) -> pl.DataFrame:
    rows = items.with_columns(
        pl.col("lead_time_sd").round_sig_figs(3),
        mean=pl.col("lead_time").cast(pl.Float64),
        deviation=0.0,
        lead_time_law=pl.lit(None, pl.String),
        receipts=pl.lit(0, pl.Int64),
        open_orders=pl.lit(0, pl.Int64),
        source=pl.lit("given"),
    )
    keys = ["lead_time", "lead_time_sd"]
    pairs = rows.select(keys).filter(pl.all_horizontal(pl.all() > 0)).unique()
    distributions = [
        part.hstack(described(from_deviation(*part.cast(pl.Float64).to_numpy().T)))
        for part in pairs.iter_slices(_PAIRS_AT_ONCE)
    ]
    return rows.update(pl.concat(distributions), on=keys) if distributions else rows


def _findings(rows: pl.DataFrame, lines: pl.DataFrame, period: str) -> Iterator[Finding]:
    far = rows.filter("far_from_listed").sort(_GAP, descending=True, maintain_order=True)
    examples = [
        f"{item_name(row['sku'], row['location'])} takes {row['mean']:.1f} {period}s, not "
        f"{row['listed_lead_time']}"
        for row in far.head(3).to_dicts()
    ]
    yield Finding.of(
        "listed lead times are near the real ones",
        far.height,
        f"The listed lead time is far from the receipts' for {counted(far.height, 'item')}: "
        f"{listed(examples, far.height)}. The plan follows the receipts. See lead_times.",
        "warning",
    )
    if lines.height:
        yield from _about_receipts(rows, lines)
    instant = rows.filter(pl.col("lead_time_sd") > 0, source="given", lead_time=0).height
    yield Finding.of(
        "a lead time that varies is above 0",
        instant,
        f"lead_time_sd is left out for {counted(instant, 'item')} with a lead time of 0, which "
        "can't vary. Give each its mean lead time.",
        "warning",
    )


def _about_receipts(rows: pl.DataFrame, lines: pl.DataFrame) -> Iterator[Finding]:
    mistyped, returns = lines.filter(left_out="mistyped"), lines.filter(left_out="return")
    yield Finding.of(
        "receipts have plausible dates",
        mistyped.height,
        f"Lead times leave out {counted(mistyped.height, 'receipt')} whose year is probably "
        f"mistyped: {_receipts(mistyped)}. Check the dates.",
        "warning",
    )
    yield Finding.of(
        "receipts are deliveries",
        returns.height,
        f"Lead times leave out {counted(returns.height, 'return')}, by the sign of the quantity: "
        f"{_receipts(returns)}.",
    )
    stale = lines.filter(left_out="stale")["order_no"].n_unique()
    yield Finding.of(
        "open orders are still expected",
        stale,
        f"Lead times leave out {counted(stale, 'order')} open for over a year, and for over "
        "twice as long as any delivery took. Close or remove such orders in the receipts.",
        "warning",
    )
    sources = dict(rows["source"].value_counts().iter_rows())
    words = {
        "item": "their own receipts",
        "supplier": "their supplier's receipts",
        "all": "all receipts together",
        "given": "the item file or the settings",
    }
    tally = ", ".join(f"{sources[name]:,} from {words[name]}" for name in words if name in sources)
    message = f"Items' lead times: {tally}."
    matched = "item" in sources or "supplier" in sources
    if lines["is_open"].all():
        message += " No order in the receipts has a receipt_date, so they are not used."
    elif not matched:
        message += " No receipt names an item of the catalogue, or a supplier of the item file."
    yield Finding(
        "where lead times come from", "note" if matched else "warning", message, rows.height
    )


def _receipts(lines: pl.DataFrame) -> str:
    names = [
        f"line {row['line']} ({row['sku'] or row['supplier']}, ordered on {row['order_date']}"
        + (f" and booked on {row['receipt_date']})" if row["receipt_date"] else ")")
        for row in lines.head().to_dicts()
    ]
    return listed(names, lines.height)
