"""Give an item the history of the one that it replaces (`replaced_by`) or resembles (`like`)."""

import math
import re
from collections.abc import Iterator
from datetime import date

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

# What stands between the codes of a list. The second set may also be part of one code.
_SEPARATORS = re.compile(r"[;|\n、，]|,\s")
_POSSIBLE_SEPARATORS = re.compile(r"\s+(?:and|or|und|oder|y|o|et|ou|e|en|of)\s+|[\s,/+&]+")

Links = dict[tuple[str, str], str]


def link_items(
    store: Store, today: date, *, period_days: float, review: int, lead_time: int
) -> list[Finding]:
    """Fill `linked_items`. A row with no location applies wherever the item has no own row."""
    store.empty(LINKED_ITEMS)
    rows = store.frame(
        "listed_links", today=today, period_days=period_days, review=review, lead_time=lead_time
    )
    if rows.is_empty():
        return []
    replaced = rows.drop_nulls("replaced_by")
    _refuse_lists(store, replaced)
    later = replaced.filter("is_later")
    # An empty code keeps a location from following the row with no location.
    successors = _links(rows, "replaced_by") | dict.fromkeys(later["sku", "location"].rows(), "")
    factors = {(sku, at): by or 1.0 for sku, at, by in replaced["sku", "location", "factor"].rows()}
    likes = _links(rows, "like")
    # The similar item may itself have been replaced, or be new and like a third item.
    sold = set(rows.filter("has_sold")["sku"])
    demand_sources = {key: code for key, code in likes.items() if key[0] not in sold}
    demand_sources |= {key: code for key, code in successors.items() if code}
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
        steps = (factors.get((code, place)) or factors[code, ""] for code in chain[:-1])
        source = like and _chain(demand_sources, like, place)[-1]
        linked.append((sku, place, successor, successor and math.prod(steps), source))
    schema = store.read(LINKED_ITEMS).schema
    store.append(LINKED_ITEMS, pl.DataFrame(linked, schema, orient="row"))
    dated = later["sku", "location", "replaced_on"].head().iter_rows()
    names = listed([f"{item_name(sku, at)} (on {day})" for sku, at, day in dated], later.height)
    message = f"{counted(later.height, 'item')} to be replaced later, and still planned: {names}."
    return [Finding.of("successors have taken over", later.height, message)]


def _refuse_lists(store: Store, replaced: pl.DataFrame) -> None:
    """Otherwise a list of successors would be planned as one new item."""
    suspects = replaced.filter(pl.col("replaced_by").str.contains(r"[\s,;|/+&、，]"))
    if suspects.is_empty():
        return
    known = set(
        store.run_text("SELECT sku FROM listed_items UNION SELECT sku FROM sold_items")["sku"]
    )
    for sku, place, code in suspects["sku", "location", "replaced_by"].iter_rows():
        parts = set(_POSSIBLE_SEPARATORS.split(code))
        if code not in known and (_SEPARATORS.search(code) or len((parts & known) - {sku}) > 1):
            raise RefusedDataError(
                f"The item file's replaced_by names several items for {item_name(sku, place)}: "
                f"{quoted([code])}. An item can have only one successor. Name one, or mark {sku} "
                f"as not active and give each new item {sku} under like."
            )


def pass_on_history(store: Store, calendar: Calendar) -> None:
    """Move the rows of `period_demand` from replaced items to their successors."""
    if not store.has_rows("linked_items WHERE replaced_by IS NOT NULL"):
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
    if not store.has_rows('linked_items WHERE "like" IS NOT NULL'):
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
    if not store.has_rows("linked_items WHERE replaced_by IS NOT NULL"):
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


def _links(rows: pl.DataFrame, column: str) -> Links:
    given = rows["sku", "location", column].drop_nulls()
    return {(sku, place): code for sku, place, code in given.iter_rows()}


def _next(links: Links, sku: str, place: str) -> str | None:
    return links.get((sku, place), links.get((sku, ""))) or None


def _chain(links: Links, sku: str, place: str) -> list[str]:
    """The codes reached by following the links from `sku`. In a loop, the last is a repeat."""
    chain = {sku: None}
    while (code := _next(links, sku, place)) and code not in chain:
        chain[sku := code] = None
    return [*chain, code] if code else [*chain]
