"""The status and type columns of a demand file, and the meaning of each of their values."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache

import polars as pl

from tasks.ingest import vocabulary
from tasks.ingest.header_names import compact, plain_words
from tasks.ingest.meaning import row_words as words
from tasks.ingest.meaning.columns import (
    MOST_VALUES,
    WHOLE_NUMBER,
    Columns,
    is_header,
    numbers_of,
    text_of,
    word_set,
)
from tasks.ingest.table import Chunk

_SAMPLE_ROWS = 1000
_FEW_VALUES, _MOSTLY = 30, 0.5  # of a column that is told by its values alone
_NOT_DEMAND = (*words.LEFT_OUT, "return", "returned", "reversal")
_STATUSES = ("status", "any status", "docstatus")
_TYPES = ("movement", "document", "sales document", "any type", "direction")
_FLAGS = {"cancelled": "cancelled", "return flag": "return"}
_ANCHORS = {*words.SALES, "goods", "receipt", "transfer", "adjustment"}
_NO = [*vocabulary.FALSE.split(), *vocabulary.MISSING]
_ROUTES = (
    ("destination", "customer", "delivery"),
    ("origin", "customer", "return"),
    ("origin", "supplier", "receipt"),
    ("destination", "supplier", "return to supplier"),
    ("destination", "production", "consumption"),
    ("origin", "production", "output"),
    ("origin", "loss", "adjustment"),
    ("destination", "loss", "adjustment"),
)
# Of two meanings in one phrase, the earlier holds: a transfer's shipment is a transfer.
_ORDER = ("transfer", "adjustment", "quote", "receipt", "return", "reversal", *words.STAGES, "sale")
_LONGEST = 3  # words in a listed type
_SHORTEST = 4  # letters: "in" and "out" say little within a phrase

LookUp = Callable[[str, str], str | None]


@dataclass
class Label:
    """A column that says what its rows are. `sort` names its list of headers."""

    header: str
    sort: str
    origin: str | None = None  # if `header` is the destination of a move
    is_of_movements: bool = False  # the user has said so of the file
    is_named: bool = False  # by --column
    meanings: dict[str, str | None] = field(default_factory=dict)  # of each value seen so far
    by_words: set[str] = field(default_factory=set)  # the values that were not known whole
    holds_amounts: bool = False  # a flag's header, over the units cancelled

    @property
    def is_type(self) -> bool:
        return self.sort in (*_TYPES, "return flag", "reference")

    @property
    def is_last_resort(self) -> bool:
        """In or out: a return comes in, so any other column knows better."""
        return self.sort in ("direction", "reference")

    @property
    def is_flag(self) -> bool:
        return self.sort in _FLAGS

    @property
    def role(self) -> str:
        return "type" if self.is_type else "cancelled" if self.is_flag else "status"

    def read(self, chunk: Chunk) -> pl.Series:
        """The column's values, whose meanings are then known."""
        text = text_of(chunk, self.header)
        if not chunk.values["line_readable"].all():  # a broken line's cells say nothing
            text = text.set(~chunk.values["line_readable"], None)
        if self.sort == "reference":
            text = text.str.extract(words.REFERENCE)
        elif self.origin:
            text = _routes(text_of(chunk, self.origin), text)
        elif self.is_flag:
            return self._flags(text, chunk)
        values = text.drop_nulls().unique()
        if values.len() > MOST_VALUES:
            return text.clear(text.len())
        self._learn([*self.meanings, *values.sort()])
        returns = [value for value, meaning in self.meanings.items() if meaning == "return"]
        is_weak = self.sort == "any type" and not _ANCHORS & set(self.meanings.values())
        if is_weak and 2 * text.is_in(returns).sum() >= text.len():  # as of a ticket
            self.meanings |= dict.fromkeys(returns)
        return text

    def _flags(self, text: pl.Series, chunk: Chunk) -> pl.Series:
        """Any date or reason means yes. Under "Cancelled", 3 may be a part of the quantity."""
        values = text.drop_nulls().unique()
        lower = values.str.to_lowercase()
        given = values.filter(~(lower.is_in(_NO) | lower.str.contains(words.NOT_SET)))
        is_bare = bool(re.fullmatch(words.CANCELLED, plain_words(self.header)))
        amounts = given.filter(given.str.contains(r"^\d{1,4}([.,]\d+)?$"))
        if self.holds_amounts or (is_bare and not amounts.str.contains(r"^1([.,]0+)?$").all()):
            ordered = chunk.values.get_column("quantity", default=None)
            fits = ordered is not None and (numbers_of(chunk, self.header) <= ordered.abs()).all()
            self.holds_amounts = fits and amounts.len() == given.len()
            if self.holds_amounts:
                return text.clear(text.len())
            self.meanings |= dict.fromkeys(given)
            return pl.select(pl.when(text.is_in(given.implode())).then(text)).to_series()
        self.meanings["set"] = _FLAGS[self.sort]
        return pl.select(pl.when(text.is_in(given.implode())).then(pl.lit("set"))).to_series()

    def _learn(self, values: list[str]) -> None:
        if self.is_named and self.sort == "any type" and not any(map(self._clear_meaning, values)):
            self.sort = "movement"  # the user knows more than the header tells
        found = {value: self._clear_meaning(value) for value in values}
        clear = set(found.values())
        is_sure = self.is_of_movements or self.is_last_resort or self.sort == "movement"
        if self.is_type and (is_sure or clear & _ANCHORS):
            found |= {value: doubtful_meaning(value) for value in values if not found[value]}
        if self.is_type and not self.is_last_resort:
            found |= self._by_words([value for value in values if not found[value]], clear)
        if "listed" in clear and not clear & {"cancelled", "counts"}:
            found = {value: "listed" if meaning else None for value, meaning in found.items()}
        spelt = {compact(value) for value in values}
        moves_goods = self.sort == "movement" or bool(clear & {"sale", "transfer", "adjustment"})
        for value in values:
            meaning, others = words.BESIDE.get(compact(value), (None, ""))
            if spelt & word_set(others) and not (meaning == "sale" and moves_goods):
                found[value] = meaning
        self.meanings = found

    def _by_words(self, values: list[str], clear: set[str | None]) -> dict[str, str | None]:
        """Under a bare "Type", phrases may be kinds of product. So there must be a plain sale."""
        is_movement = self.is_of_movements or self.sort == "movement"
        if self.sort == "any type" and not (is_movement or clear & set(words.SALES)):
            return {}
        found = {one: phrase_meaning(one, _look_up, is_movement=is_movement) for one in values}
        self.by_words = {value for value in values if found[value]}
        return found

    def _clear_meaning(self, value: str) -> str | None:
        if _says_cancelled(value):
            return "cancelled"
        return _look_up(value, self.sort) or _look_up(value, "type" if self.is_type else "status")


def doubtful_meaning(value: str) -> str | None:
    return _look_up(value, "doubtful")


def find_labels(chunk: Chunk, columns: Columns, is_of_movements: bool) -> list[Label]:
    """Naming a column that would be found anyway changes nothing about how it is read."""
    labels = []
    others = {label.header: label for label in _other_types(chunk, columns)}
    for role, sorts in (("cancelled", ("cancelled",)), ("status", _STATUSES), ("type", _TYPES)):
        for header in columns.find(chunk, role, *sorts):
            sort = next((sort for sort in reversed(sorts) if is_header(header, sort)), sorts[0])
            label = Label(header, sort, None, is_of_movements, columns.is_named(role))
            labels.append(others.get(header, label) if role == "type" else label)
    return labels if columns.is_named("type") else [*labels, *others.values()]


def _other_types(chunk: Chunk, columns: Columns) -> Iterator[Label]:
    """Columns that show a row's type without naming it."""
    for header in columns.find(chunk, "return flag"):
        yield Label(header, "return flag")
    for header in columns.find(chunk, "reference"):
        sample = text_of(chunk, header).head(_SAMPLE_ROWS)
        if 2 * sample.str.contains(words.REFERENCE).sum() > sample.len():
            yield Label(header, "reference")
        elif _share_known(sample, "type") > _MOSTLY:  # Dynamics 365 has the type here
            yield Label(header, "movement")
    origins = [header for header in chunk.all_headers if is_header(header, "origin")]
    ends = [header for header in chunk.all_headers if is_header(header, "destination")]
    if origins and ends and _has_partners(text_of(chunk, origins[0]), text_of(chunk, ends[0])):
        yield Label(ends[0], "movement", origins[0])


def overlooked(chunk: Chunk, columns: Columns, labels: list[Label]) -> Iterator[tuple[str, ...]]:
    """Columns that look like a status or a type, under a header that says neither.

    Gives the header, the role, and a value that would not be demand.
    """
    headers = [one for one in columns.spare(chunk) if one not in {label.header for label in labels}]
    if headers:
        chunk = chunk.filter(pl.int_range(chunk.values.height, eager=True) < 20 * _SAMPLE_ROWS)
    for header in (header for header in headers if header not in columns.roles):
        sample = text_of(chunk, header)
        for role in (role for role in ("status", "type") if not columns.is_named(role)):
            if _share_known(sample, role) > _MOSTLY:
                values = sample.drop_nulls().unique().sort()
                others = [value for value in values if _known(value, role) in _NOT_DEMAND]
                if 0 < len(others) < len(values):
                    yield header, role, others[0]
                    break


def _says_cancelled(value: str) -> bool:
    plain = plain_words(value)
    return bool(re.search(words.CANCELLED, plain)) and not re.search(words.IN_PART, plain)


def _known(value: str, table: str) -> str | None:
    if _says_cancelled(value):
        return "cancelled"
    return _look_up(value, table) or (doubtful_meaning(value) if table == "type" else None)


def _share_known(cells: pl.Series, table: str) -> float:
    if not cells.count() or cells.n_unique() > _FEW_VALUES:
        return 0.0
    counts = cells.drop_nulls().value_counts().iter_rows()
    return sum(rows for value, rows in counts if _known(value, table)) / cells.len()


def _has_partners(*places: pl.Series) -> bool:
    pattern = f"(?i){words.PLACES['customer']}|{words.PLACES['supplier']}"
    return any(text.unique().str.contains(pattern).any() for text in places)


def _routes(origin: pl.Series, destination: pl.Series) -> pl.Series:
    """A move's type, from where it starts and ends. An end with another name says nothing."""
    ends = pl.DataFrame({"origin": origin, "destination": destination})
    routes = [
        pl.when(pl.col(end).str.contains(f"(?i){words.PLACES[place]}")).then(pl.lit(word))
        for end, place, word in _ROUTES
    ]
    is_inside = pl.all_horizontal(pl.all().str.contains("/"))
    return ends.select(
        pl.coalesce(*routes, pl.when(is_inside).then(pl.lit("transfer")))
    ).to_series()


def _look_up(value: str, table: str) -> str | None:
    """The whole value, or a part of one such as "Shop: Receipts" or "261 GI for order"."""
    value = re.sub(WHOLE_NUMBER, r"\1", value)
    code = re.match(r"(\d{3}|[A-Z][A-Z\d])\b\s*[-(:]?\s+\S", value)
    parts = (value, value.rpartition(":")[2], re.sub(r"^(wc-|\d+\W+)", "", value))
    index = _index(table)
    spellings = map(compact, (*parts, code[1]) if code and table in words.CODES else parts)
    return next((index[spelling] for spelling in spellings if spelling in index), None)


@cache
def _index(table: str) -> dict[str, str]:
    tables = {"status": words.STATUSES, "type": words.TYPES, "doubtful": words.DOUBTFUL_TYPES}
    lists = (tables | words.CODES).get(table, {})
    return {word: meaning for meaning, listed in lists.items() for word in word_set(listed)}


def phrase_meaning(value: str, look_up: LookUp, *, is_movement: bool) -> str | None:
    """`is_movement` says that the column is surely of stock movements."""
    plain = plain_words(value)
    parts = plain.split()
    if len(parts) < 2 or re.search(words.IN_PART, plain):
        return None
    if re.search(words.SUPPLY, plain):
        return "receipt"
    runs = (parts[n : n + size] for size in range(1, _LONGEST + 1) for n in range(len(parts)))
    phrases = [phrase for phrase in map("".join, runs) if len(phrase) >= _SHORTEST]
    clear, doubtful = (
        {look_up(phrase, table) for phrase in phrases} & set(_ORDER)
        for table in ("type", "doubtful")
    )
    if "return" in clear:
        doubtful -= {"receipt"}  # a return comes in too
        if "reversal" in clear:
            return "return undone"
    if doubtful - clear and clear and not is_movement:
        return None  # such as a sale that was paid by transfer
    return next((meaning for meaning in _ORDER if meaning in clear | doubtful), None)
