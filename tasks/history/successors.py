"""Give an item the history of the one that it replaces (`replaced_by`) or resembles (`like`)."""

from collections.abc import Iterator

import polars as pl

from schemas.errors import RefusedDataError
from schemas.tables.history import LENT_DEMAND, LINKED_ITEMS
from schemas.tables.profile import FEWEST_PERIODS
from schemas.units import DAYS_IN
from tasks.history.calendar import Calendar
from tasks.runtime.findings import Finding, counted, item_name, listed, quoted
from warehouse.store import Store

# A new item uses a similar item's demand until it has this many days of its own history, and at
# least FEWEST_PERIODS periods.
_OWN_HISTORY_DAYS = 91
# A pause in sales between an item and its successor is treated as unobserved if its probability is
# below _HANDOVER_CHANCE. If the successor has not sold yet, the pause may last _HANDOVER_DAYS.
_HANDOVER_CHANCE = 0.01
_HANDOVER_DAYS = 183

Links = dict[tuple[str, str], str]


def link_items(store: Store) -> None:
    """Fill `linked_items`. A row with no location applies wherever the item has no own row."""
    store.empty(LINKED_ITEMS)
    rows = store.frame("listed_links")
    if rows.is_empty():
        return
    successors, likes = _links(rows, "replaced_by"), _links(rows, "like")
    # The similar item may itself have been replaced, or be new and like a third item.
    sold = set(rows.filter("has_sold")["sku"])
    demand_sources = {key: code for key, code in likes.items() if key[0] not in sold} | successors
    linked = []
    for sku, place in rows["sku", "location"].iter_rows():
        chain = _chain(successors, sku, place)
        if chain.count(chain[-1]) > 1:
            loop = " → ".join(chain[chain.index(chain[-1]) :])
            raise RefusedDataError(
                f"The item file's replaced_by goes in a loop: {item_name(loop, place)}. Leave it "
                "blank for the item that is sold today."
            )
        like = _next(likes, sku, place)
        successor = chain[-1] if chain[1:] else None
        linked.append((sku, place, successor, like and _chain(demand_sources, like, place)[-1]))
    schema = {column.name: pl.String for column in LINKED_ITEMS.columns}
    store.append(LINKED_ITEMS, pl.DataFrame(linked, schema, orient="row"))


def pass_on_history(store: Store, calendar: Calendar) -> None:
    """Move the rows of `period_demand` from replaced items to their successors."""
    if not _has_any(store, "replaced_by"):
        return
    store.execute("successor_groups")
    store.execute(
        "successor_demand",
        periods=calendar.whole_periods,
        chance=_HANDOVER_CHANCE,
        longest_wait=_HANDOVER_DAYS / DAYS_IN[calendar.period],
    )
    store.run_text(
        "DELETE FROM period_demand WHERE item_no IN (SELECT item_no FROM successor_groups)"
    )
    store.run_text("INSERT INTO period_demand BY NAME FROM successor_demand")
    store.execute("successor_launches")


def enough_own_periods(periods_per_year: float) -> int:
    """With this many periods of its own, a new item no longer uses a similar item's demand."""
    return max(round(_OWN_HISTORY_DAYS / 365.25 * periods_per_year), FEWEST_PERIODS)


def use_similar_items(store: Store, calendar: Calendar) -> Iterator[Finding]:
    """Fill `lent_demand` with the demand of the similar item that each new item names."""
    store.empty(LENT_DEMAND)
    if not _has_any(store, '"like"'):
        return
    enough = enough_own_periods(365.25 / DAYS_IN[calendar.period])
    store.execute("similar_item_matches", periods=calendar.whole_periods, enough=enough)
    store.execute("use_similar_items")
    store.rebuild(LENT_DEMAND)
    new_items = store.run_text("FROM similar_item_matches WHERE is_new ORDER BY item_no")
    matched = new_items.drop_nulls("lent_periods")
    unmatched = new_items.filter(pl.col("lent_periods").is_null())
    yield Finding.of(
        "new items have their own demand",
        matched.height,
        f"{counted(matched.height, 'new item')} planned partly on a similar item's demand: "
        f"{_pairs(matched)}.",
    )
    yield Finding.of(
        "like names an item that has sold",
        unmatched.height,
        f"For {counted(unmatched.height, 'new item')}, the like column names no item that sold "
        f"earlier, so no similar item's demand is used: {_pairs(unmatched)}. Check the code.",
        "warning",
    )


def successor_findings(store: Store) -> Iterator[Finding]:
    if not _has_any(store, "replaced_by"):
        return
    unknown = store.frame("unknown_successors")["sku"].to_list()
    yield Finding.of(
        "successors are known",
        len(unknown),
        f"replaced_by names {counted(len(unknown), 'code')} in neither the demand nor the item "
        f"file: {quoted(unknown)}. Each is planned with the history and the settings of the item "
        "that it replaces. Check the spelling.",
        "warning",
    )


def _pairs(new_items: pl.DataFrame) -> str:
    rows = new_items["sku", "location", "like"].head().iter_rows()
    names = [f"{item_name(sku, place)} (like {like})" for sku, place, like in rows]
    return listed(names, new_items.height)


def _has_any(store: Store, column: str) -> bool:
    return store.run_text(f"SELECT EXISTS (FROM linked_items WHERE {column} IS NOT NULL)").item()


def _links(rows: pl.DataFrame, column: str) -> Links:
    given = rows["sku", "location", column].drop_nulls()
    return {(sku, place): code for sku, place, code in given.iter_rows()}


def _next(links: Links, sku: str, place: str) -> str | None:
    return links.get((sku, place)) or links.get((sku, ""))


def _chain(links: Links, sku: str, place: str) -> list[str]:
    """The codes reached by following the links from `sku`. In a loop, the last is a repeat."""
    chain = {sku: None}
    while (code := _next(links, sku, place)) and code not in chain:
        chain[sku := code] = None
    return [*chain, code] if code else [*chain]
