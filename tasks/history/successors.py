"""Follow the item file's `replaced_by` and `like` to the items that they end at."""

from collections.abc import Iterator

import polars as pl

from schemas.errors import RefusedDataError
from schemas.tables.history import LENT_DEMAND, LINKED_ITEMS
from schemas.tables.profile import FEWEST_PERIODS
from schemas.units import DAYS_IN
from tasks.history.calendar import Calendar
from tasks.runtime.findings import Finding, counted, item_name, listed, quoted
from warehouse.store import Store

_OWN_DAYS = 91  # of history, and no fewer than FEWEST_PERIODS, after which nothing is lent
_HANDOVER_DAYS = 183  # how long a successor that has not sold yet is waited for
_HANDOVER_CHANCE = 0.01  # a pause less likely than this is put down to the handover

Links = dict[tuple[str, str], str]


def link_items(store: Store) -> None:
    """Fill `linked_items`. A row with no location holds wherever the code has no other."""
    store.empty(LINKED_ITEMS)
    rows = store.frame("listed_links")
    if rows.is_empty():
        return
    successors, likes = _links(rows, "replaced_by"), _links(rows, "like")
    # A lender may itself be replaced, or have only a lender's demand.
    sold = set(rows.filter("has_sold")["sku"])
    lenders = {key: code for key, code in likes.items() if key[0] not in sold} | successors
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
        linked.append((sku, place, successor, like and _chain(lenders, like, place)[-1]))
    schema = {column.name: pl.String for column in LINKED_ITEMS.columns}
    store.append(LINKED_ITEMS, pl.DataFrame(linked, schema, orient="row"))


def pass_on_history(store: Store, calendar: Calendar) -> None:
    """Move the rows of `period_demand` from replaced items to their successors."""
    if not _has_any(store, "replaced_by"):
        return
    store.execute("families")
    store.execute(
        "family_demand",
        periods=calendar.whole_periods,
        chance=_HANDOVER_CHANCE,
        longest_wait=_HANDOVER_DAYS / DAYS_IN[calendar.period],
    )
    store.run_text("DELETE FROM period_demand WHERE item_no IN (SELECT item_no FROM families)")
    store.run_text("INSERT INTO period_demand BY NAME FROM family_demand")
    store.execute("family_launches")


def lend_demand(store: Store, calendar: Calendar) -> Iterator[Finding]:
    store.empty(LENT_DEMAND)
    if not _has_any(store, '"like"'):
        return
    enough = max(round(_OWN_DAYS / DAYS_IN[calendar.period]), FEWEST_PERIODS)
    store.execute("loans", periods=calendar.whole_periods, enough=enough)
    store.execute("use_loans")
    store.rebuild(LENT_DEMAND)
    loans = store.run_text("FROM loans WHERE is_new ORDER BY item_no")
    made, failed = loans.drop_nulls("lent_periods"), loans.filter(pl.col("lent_periods").is_null())
    yield Finding.of(
        "new items have their own demand",
        made.height,
        f"{counted(made.height, 'new item')} planned partly on another's demand: {_pairs(made)}.",
    )
    yield Finding.of(
        "like names an item that has sold",
        failed.height,
        f"Nothing is lent to {counted(failed.height, 'new item')}, since like names no item that "
        f"sold earlier: {_pairs(failed)}. Check the code.",
        "warning",
    )


def successor_findings(store: Store) -> Iterator[Finding]:
    if not _has_any(store, "replaced_by"):
        return
    strangers = store.frame("unknown_successors")["sku"].to_list()
    yield Finding.of(
        "successors are known",
        len(strangers),
        f"replaced_by names {counted(len(strangers), 'code')} in neither the demand nor the item "
        f"file: {quoted(strangers)}. Each is planned with the history and the settings of the item "
        "that it replaces. Check the spelling.",
        "warning",
    )


def _pairs(loans: pl.DataFrame) -> str:
    rows = loans["sku", "location", "like"].head().iter_rows()
    names = [f"{item_name(sku, place)} (like {like})" for sku, place, like in rows]
    return listed(names, loans.height)


def _has_any(store: Store, column: str) -> bool:
    return store.run_text(f"SELECT EXISTS (FROM linked_items WHERE {column} IS NOT NULL)").item()


def _links(rows: pl.DataFrame, column: str) -> Links:
    given = rows["sku", "location", column].drop_nulls()
    return {(sku, place): code for sku, place, code in given.iter_rows()}


def _next(links: Links, sku: str, place: str) -> str | None:
    return links.get((sku, place)) or links.get((sku, ""))


def _chain(links: Links, sku: str, place: str) -> list[str]:
    """From a code to the last that it leads to, or to the first that comes twice."""
    chain = {sku: None}
    while (code := _next(links, sku, place)) and code not in chain:
        chain[sku := code] = None
    return [*chain, code] if code else [*chain]
