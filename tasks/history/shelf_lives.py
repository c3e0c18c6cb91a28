"""Check each item's shelf life against the period and the review period."""

from collections.abc import Iterator

from schemas.units import Period
from tasks.runtime.findings import Finding, counted, listed_items
from warehouse.store import Store


def unitless_shelf_lives(store: Store, period: Period) -> Iterator[Finding]:
    if not store.has_rows("items WHERE shelf_life > 0"):
        return
    bare, example = store.run_text(
        "SELECT count(*), min(shelf_life) FROM item_rows "
        "SEMI JOIN (FROM loads WHERE status = 'active') USING (load_id) "
        "WHERE shelf_life > 0 AND shelf_life_unit IS NULL AND $period <> 'day'",
        period=period,
    ).row(0)
    yield Finding.of(
        "each shelf life has a unit",
        bare,
        f"On {counted(bare, 'row')}, shelf_life has no unit, so {example or 0:g} means "
        f"{example or 0:g} {period}s. If they are days, name the column shelf_life_days.",
        "warning",
    )


def short_shelf_lives(store: Store, period: Period) -> Iterator[Finding]:
    """Rules may give either time, so this must follow them."""
    if not store.has_rows("items WHERE shelf_life > 0"):
        return
    count, items = _items(store, "shelf_life >= 0.95 AND floor(shelf_life + 0.05) < review")
    yield Finding.of(
        "stock lasts until the next review",
        count,
        f"The target can't be met for {items}. The shelf life is shorter than the review period, "
        "so each delivery expires before the next one arrives. Orders cover the time that a "
        "delivery lasts. Review at least as often as the shelf life.",
        "warning",
    )
    count, items = _items(store, "shelf_life < 0.95")
    yield Finding.of(
        "stock lasts a whole period",
        count,
        f"The target can't be met for {items}. The shelf life is shorter than one {period}, and "
        f"so than the review period. Orders are for a whole {period}, so part of each will expire, "
        "and no service or waste is published. Plan by a shorter --period, and review more often.",
        "warning",
    )


def _items(store: Store, condition: str) -> tuple[int, str]:
    """How many active items meet a condition, and words that name the first few."""
    query = f"SELECT sku, location FROM items WHERE active AND {condition} ORDER BY item_no"
    rows = store.run_text(query)
    return rows.height, f"{counted(rows.height, 'item')}: {listed_items(rows)}"
