"""Find the stock that can't be sold: lost, damaged, or held for another use."""

from collections.abc import Iterator

import polars as pl

from schemas.inputs import STOCK_FILE
from tasks.ingest.header_names import matches
from tasks.ingest.meaning.columns import MAX_DISTINCT_VALUES
from tasks.ingest.meaning.interpreter import Interpreter
from tasks.ingest.meaning.label_columns import is_blank_or_no
from tasks.ingest.meaning.tally import with_units
from tasks.ingest.meaning.words import is_header, look_up, meanings_within, says
from tasks.ingest.table import Chunk
from tasks.runtime.findings import quoted, units

_OFF = "off the shelf"
_SHORTEST_PLACE_WORD = 3


def off_shelf(chunk: Chunk, stock: Interpreter) -> Iterator[tuple[pl.Series, str]]:
    """Each reason why some rows don't count as on hand, after those rows."""
    for rule in (_by_status, _by_place, _by_holder):
        for is_off, reason in rule(chunk, stock):
            yield is_off.fill_null(False), reason


def _by_status(chunk: Chunk, stock: Interpreter) -> Iterator[tuple[pl.Series, str]]:
    columns = stock.columns
    for header in columns.find("status", "stock status", "special stock"):
        text = chunk.text(header)
        sums = chunk.values.group_by(value=text).agg(pl.col("on_hand").abs().sum()).drop_nulls()
        if sums.height > MAX_DISTINCT_VALUES or stock.selection.includes(header):
            continue
        table = "special stock" if is_header(header, "special stock") else "stock status"
        meanings = {value: _status(value, table) for value in sorted(sums["value"])}
        if says(header, "state or country") and not any(
            len(v) > 2 and meanings[v] for v in meanings
        ):
            continue
        stock.statuses[header] = list(meanings)
        columns.use(header, "status")
        if unknown := {v: total for v, total in sums.iter_rows() if total and not meanings[v]}:
            message = (
                f"{header!r} has values that onhand doesn't know, which count as on hand: "
                f"{with_units(unknown)}. Leave out any that can't be sold with "
                f"{columns.option('exclude', header, 'VALUE')}, or list all that count with "
                "--include."
            )
            stock.tally.say("statuses and types are known", message, len(unknown))
        values = [value for value, meaning in meanings.items() if meaning == _OFF]
        yield text.is_in(values), f"{header!r} is {quoted(values)}"


def _status(value: str, table: str) -> str | None:
    if meaning := look_up(value, table) or look_up(value, "stock status"):
        return meaning
    if _OFF in meanings_within(value, "stock status"):
        return _OFF
    return "usable" if look_up(value, "item status") else None  # it is about the item


def _by_place(chunk: Chunk, stock: Interpreter) -> Iterator[tuple[pl.Series, str]]:
    """A place such as "Scrap" counts only if it is a planned location, or --include names it."""
    for header in stock.columns.all:
        is_place = matches(header, STOCK_FILE).keys() & {"location", "bin"} or any(
            header in stock.columns.fields.get(name, ()) for name in ("location", "bin")
        )
        if not is_place or stock.selection.includes(header):
            continue
        text = chunk.text(header)
        names = text.drop_nulls().unique()
        words = names.str.replace_all(r"\d+", " ")  # many bins differ only in their numbers
        unusable = [
            one
            for one in words.unique()
            if look_up(one, "place") or meanings_within(one, "place", _SHORTEST_PLACE_WORD)
        ]
        off = set(names.filter(words.is_in(unusable)))
        if values := sorted(off and off - stock.catalogue.locations()):
            yield text.is_in(values), f"{header!r} is {quoted(values)}"


def _by_holder(chunk: Chunk, stock: Interpreter) -> Iterator[tuple[pl.Series, str]]:
    columns = stock.columns
    for header in columns.find("held_for", "held for", "any held for"):
        is_held = ~is_blank_or_no(chunk.text(header))
        is_vague = is_header(header, "any held for") and not columns.is_named("held_for")
        if is_vague:
            rows = chunk.values.select("sku", held=is_held)
            is_held &= rows.select(~pl.col("held").all().over("sku")).to_series()
        if not is_held.any() or stock.selection.includes(header):
            continue
        columns.use(header, "held_for")
        if is_vague and (held := chunk.values["on_hand"].filter(is_held).sum()):
            message = (
                f"The {units(held)} with an entry under {header!r} are taken to be held for "
                "someone, and not on hand. If they are free, add "
                f"{columns.option('column', 'held_for', 'none')}."
            )
            stock.tally.say("held stock is known", message, int(is_held.sum()))
        yield is_held, f"{header!r} holds them for another use"
