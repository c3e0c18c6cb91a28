"""Find the columns that label a row with a status or a type, and decide what their values mean."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import polars as pl

from tasks.ingest import vocabulary
from tasks.ingest.header_names import compact, plain_words
from tasks.ingest.meaning.columns import Columns
from tasks.ingest.meaning.words import (
    MEANINGS,
    NO,
    SALES,
    YES,
    is_header,
    look_up,
    meanings_within,
    says,
    word_set,
)
from tasks.ingest.table import Chunk
from tasks.ingest.vocabulary import pattern

FEW_VALUES = 30  # a column with more can't be recognised by its values alone
_STATUSES = ("status", "billing status", "any status", "docstatus")
_TYPES = ("movement", "document", "sales document", "any type", "direction")
_FLAGS: dict[str, str] = MEANINGS["flags"]
# A column with one of these meanings among its values certainly holds transaction types.
_TELLING_TYPES = {*SALES, "goods", "receipt", "transfer", "adjustment"}
_ROUTES_OUTSIDE = {"delivery", "return", "receipt", "return to supplier", "drop ship"}
# What `cells` gives for a flag that says yes, and for a number that could be the units cancelled.
SET, PART = "(set)", "(part of the quantity)"
_NEARLY_ALL = 0.9


@dataclass(frozen=True)
class LabelColumn:
    """A status or type column. `header_list` names the list of headers that its header is in."""

    header: str
    header_list: str
    origin: str | None = None  # the header of a move's origin, if `header` is its destination
    is_movement_file: bool = False  # the user has said that the file lists stock movements
    is_named: bool = False  # the user named the column with --column
    is_implied: bool = False  # only its values can show that it gives a type
    # The rest is known once the column is `decided`.
    meanings: Mapping[str, str | None] = field(default_factory=dict)
    by_words: frozenset[str] = frozenset()  # the values recognised only by some of their words
    holds_amounts: bool = False  # the header suggests a flag, but the cells hold cancelled units
    varies_by_row: bool = False  # some item has two values, so it doesn't describe the item

    @property
    def is_type(self) -> bool:
        return self.header_list in (*_TYPES, "return flag", "reference")

    @property
    def is_last_resort(self) -> bool:
        """Whether the column only says "in" or "out".

        Returns and receipts both come in, so any other type column takes precedence.
        """
        return self.header_list in ("direction", "reference")

    @property
    def is_flag(self) -> bool:
        return self.header_list in _FLAGS

    @property
    def is_written(self) -> bool:
        """Whether its values are the file's own cells, so that an option can name them."""
        return not (self.is_flag or self.origin or self.header_list == "reference")

    @property
    def role(self) -> str:
        if self.is_type:
            return "type"
        return self.header_list.replace(" ", "_") if self.is_flag else "status"

    def cells(self, chunk: Chunk) -> pl.Series:
        """Each row's value, which depends on that row alone."""
        text = chunk.text(self.header)
        # The cells of a malformed line can't be trusted.
        if not chunk.values["line_readable"].all():
            text = text.set(~chunk.values["line_readable"], None)
        if self.header_list == "reference":
            return text.str.extract(pattern("reference"))
        if self.origin:
            return _routes(chunk.text(self.origin), text)
        return self._flags(text, chunk) if self.is_flag else text

    def decided(self, rows: Mapping[str, int], all_rows: int) -> "LabelColumn | None":
        """The column with its meanings, given each value's rows. None if it labels nothing."""
        if self.is_flag:
            return self._decided_flag(rows)
        if self.is_implied and not self._implies_type(rows, all_rows):
            return None
        label = self
        is_vague = self.header_list == "any type"
        if self.is_named and is_vague and not any(map(self._clear_meaning, rows)):
            label = replace(self, header_list="movement")  # trusted, since the user named it
        label = label._with_meanings(sorted(rows))
        returns = [value for value, meaning in label.meanings.items() if meaning == "return"]
        is_weak = label.header_list == "any type" and _TELLING_TYPES.isdisjoint(
            label.meanings.values()
        )
        # If most rows say "Return", it is a kind of product, such as a return ticket.
        if is_weak and 2 * sum(rows[value] for value in returns) >= all_rows:
            return replace(label, meanings={**label.meanings, **dict.fromkeys(returns)})
        return label

    def _implies_type(self, rows: Mapping[str, int], all_rows: int) -> bool:
        if self.origin:
            return not _ROUTES_OUTSIDE.isdisjoint(rows)
        if self.header_list == "reference":
            return 2 * sum(rows.values()) > all_rows
        return is_mostly_known(rows, all_rows, "type")

    def _flags(self, text: pl.Series, chunk: Chunk) -> pl.Series:
        """Under a header such as "Cancelled at", any date or reason means yes.

        Under a bare "Cancelled", a number such as 3 may instead be the units that were cancelled.
        """
        text = text.set(is_blank_or_no(text), None)
        cell, is_yes = pl.lit(text), pl.lit(text).str.contains(r"^1([.,]0+)?$")
        if self.header_list in ("drop ship", "closed"):
            is_yes |= cell.str.to_lowercase().is_in(YES)
            return pl.select(pl.when(is_yes).then(pl.lit(SET)).otherwise(cell)).to_series()
        value: pl.Expr = pl.when(cell.is_not_null()).then(pl.lit(SET))
        if re.fullmatch(pattern("cancelled"), plain_words(self.header)):
            ordered = chunk.values.get_column("quantity", default=None)
            fits = False if ordered is None else chunk.numbers(self.header) <= ordered.abs()
            number = pl.when(fits & ~is_yes).then(pl.lit(PART)).otherwise(cell)
            value = pl.when(cell.str.contains(r"^\d{1,4}([.,]\d+)?$")).then(number).otherwise(value)
        return pl.select(value).to_series()

    def _decided_flag(self, rows: Mapping[str, int]) -> "LabelColumn":
        meaning = _FLAGS[self.header_list]
        ones = [value for value in rows if re.fullmatch(r"1([.,]0+)?", value)]
        if not ones and PART not in rows:
            return replace(self, meanings={v: meaning if v == SET else None for v in sorted(rows)})
        if set(rows) <= {SET, *ones}:
            return replace(self, meanings=dict.fromkeys(rows, meaning))
        if sum(rows.get(value, 0) for value in (PART, *ones)) >= _NEARLY_ALL * sum(rows.values()):
            return replace(self, holds_amounts=True)
        return replace(self, meanings=dict.fromkeys(sorted(rows)))

    def _with_meanings(self, values: list[str]) -> "LabelColumn":
        """Work out the meaning of each value, which can depend on the column's other values."""
        found = {value: self._clear_meaning(value) for value in values}
        clear = set(found.values())
        is_movement = self.is_movement_file or self.header_list == "movement"
        if self.is_type and (is_movement or self.is_last_resort or clear & _TELLING_TYPES):
            found |= {value: ambiguous_meaning(value) for value in values if not found[value]}
        phrases = {}
        # Under a bare "Type", phrases could be kinds of product, unless some value means a sale.
        is_vague = self.header_list == "any type" and not (is_movement or clear & set(SALES))
        if self.is_type and not self.is_last_resort and not is_vague:
            phrases = {v: _phrase_meaning(v, is_movement) for v in values if not found[v]}
        found |= phrases
        if "listed" in clear and not clear & {"cancelled", "counts"}:
            found = {value: "listed" if meaning else None for value, meaning in found.items()}
        spellings = {compact(value) for value in values}
        moves_goods = self.header_list == "movement" or clear & {"sale", "transfer", "adjustment"}
        for value in values:
            entry = MEANINGS["context"].get(compact(value), {"beside": ""})
            meaning = entry.get("meaning")
            if spellings & word_set(entry["beside"]) and not (meaning == "sale" and moves_goods):
                found[value] = meaning
        return replace(self, meanings=found, by_words=frozenset(filter(phrases.get, phrases)))

    def _clear_meaning(self, value: str) -> str | None:
        table = "type" if self.is_type else "status"
        return clear_meaning(value, self.header_list) or look_up(value, table)


def clear_meaning(value: str, table: str) -> str | None:
    if says(value, "cancelled") and not says(value, "negated or partial"):
        return "cancelled"
    return look_up(value, table)


def ambiguous_meaning(value: str) -> str | None:
    """What an ambiguous word, such as "Transfer", means in a column of stock movements."""
    return look_up(value, "ambiguous type")


def known_meaning(value: str, table: str) -> str | None:
    return clear_meaning(value, table) or (ambiguous_meaning(value) if table == "type" else None)


def is_mostly_known(rows: Mapping[str, int], all_rows: int, table: str) -> bool:
    """Whether a column's values, with the rows of each, show it to hold statuses or types."""
    known = (count for value, count in rows.items() if known_meaning(value, table))
    return len(rows) <= FEW_VALUES and 2 * sum(known) > all_rows


def is_blank_or_no(text: pl.Series) -> pl.Series:
    values = text.drop_nulls().unique()
    lower = values.str.to_lowercase()
    is_no = lower.is_in([*NO, *vocabulary.MISSING]) | lower.str.contains(pattern("not set"))
    return text.is_in(values.filter(is_no).implode()).fill_null(True)


def candidate_labels(columns: Columns, *, is_movement_file: bool = False) -> list[LabelColumn]:
    """The columns whose headers allow them to be a status or a type."""
    roles = {"cancelled": ("cancelled",), "status": _STATUSES, "type": _TYPES}
    roles |= {"drop_ship": ("drop ship",), "closed": ("closed",)}
    labels, implied = [], list(_implied_types(columns))
    for role, lists in roles.items():
        for header in columns.find(role, *lists) if role in columns.kind.roles else ():
            header_list = next((name for name in lists[::-1] if is_header(header, name)), lists[0])
            labels.append(
                LabelColumn(header, header_list, None, is_movement_file, columns.is_named(role))
            )
    if columns.is_named("type"):
        named = columns.named("type")
        implied = [label for label in implied if label.header in named]
    return labels + implied


def _implied_types(columns: Columns) -> Iterator[LabelColumn]:
    """Columns that imply a row's type: a return flag, a reference, or an origin and destination."""
    for header in columns.find("return flag"):
        yield LabelColumn(header, "return flag", is_implied=True)
    for header in columns.find("reference"):
        yield LabelColumn(header, "reference", is_implied=True)
        yield LabelColumn(header, "movement", is_implied=True)  # Dynamics 365 has the type here
    origins = [header for header in columns.all if is_header(header, "origin")]
    ends = [header for header in columns.all if is_header(header, "destination")]
    if origins and ends:
        yield LabelColumn(ends[0], "movement", origins[0], is_implied=True)


def _routes(origin: pl.Series, destination: pl.Series) -> pl.Series:
    """The type of each stock move, from its origin and destination. Null if both are unknown."""
    ends = pl.DataFrame({"origin": origin, "destination": destination})
    routes = [
        pl.when(
            pl.col(end).str.contains(pattern(f"{route[end]} place"))
            for end in ends.columns
            if end in route
        ).then(pl.lit(route["type"]))
        for route in MEANINGS["routes"]
    ]
    inside = pl.when(pl.all_horizontal(pl.all().str.contains("/"))).then(pl.lit("transfer"))
    return ends.select(pl.coalesce(*routes, inside)).to_series()


def _phrase_meaning(value: str, is_movement: bool) -> str | None:
    """The meaning of an unlisted type, such as "Sales credit note", from the words in it."""
    if len(plain_words(value).split()) < 2 or says(value, "negated or partial"):
        return None
    if says(value, "supplier"):
        return "receipt"
    order = MEANINGS["phrase_precedence"]
    clear, doubtful = (meanings_within(value, t) & set(order) for t in ("type", "ambiguous type"))
    if "return" in clear:
        doubtful -= {"receipt"}  # a return is also received, but is no purchase
        if "reversal" in clear:
            return "return undone"
    if doubtful - clear and clear and not is_movement:
        return None  # such as a sale that was paid by transfer
    return next((meaning for meaning in order if meaning in clear | doubtful), None)
