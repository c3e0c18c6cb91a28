"""Find the columns that label a row with a status or a type, and look up what their values mean."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache

import polars as pl

from tasks.ingest import vocabulary
from tasks.ingest.header_names import compact, plain_words
from tasks.ingest.meaning import row_words as words
from tasks.ingest.meaning.columns import (
    MAX_DISTINCT_VALUES,
    WHOLE_NUMBER,
    Columns,
    is_header,
    numbers_of,
    text_of,
    word_set,
)
from tasks.ingest.table import Chunk

_SAMPLE_ROWS = 1000
# Limits for recognising a column by its values, when its header is unknown.
_FEW_VALUES, _MOSTLY = 30, 0.5
_NOT_DEMAND = (*words.LEFT_OUT, "return", "returned", "reversal")
_STATUSES = ("status", "any status", "docstatus")
_TYPES = ("movement", "document", "sales document", "any type", "direction")
_FLAGS = {"cancelled": "cancelled", "return flag": "return"}
# A column with one of these meanings among its values certainly holds transaction types.
_TELLING_TYPES = {*words.SALES, "goods", "receipt", "transfer", "adjustment"}
_NO = [*vocabulary.FALSE.split(), *vocabulary.MISSING]
# The type of a stock move, from the kind of place at one of its ends.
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
# If a phrase has words of two meanings, the earlier one here wins: "Transfer shipment" is a
# transfer.
_PHRASE_PRECEDENCE = (
    "transfer",
    "adjustment",
    "quote",
    "receipt",
    "return",
    "reversal",
    *words.STAGES,
    "sale",
)
_MAX_PHRASE_WORDS = 3  # the most words that a listed type has
_MIN_WORD_LETTERS = 4  # shorter words, such as "in" and "out", say little within a phrase


@dataclass
class LabelColumn:
    """A status or type column. `header_list` names the list in `HEADERS` that its header is in."""

    header: str
    header_list: str
    origin: str | None = None  # the header of a move's origin, if `header` is its destination
    is_movement_file: bool = False  # the user has said that the file lists stock movements
    is_named: bool = False  # the user named the column with --column
    meanings: dict[str, str | None] = field(default_factory=dict)  # for each value seen so far
    # The values that were recognised only by a part of their words.
    by_words: set[str] = field(default_factory=set)
    holds_amounts: bool = False  # the header suggests a flag, but the cells hold cancelled units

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
    def role(self) -> str:
        return "type" if self.is_type else "cancelled" if self.is_flag else "status"

    def read(self, chunk: Chunk) -> pl.Series:
        """The column's values. Reading them also adds their meanings to `meanings`."""
        text = text_of(chunk, self.header)
        # The cells of a malformed line can't be trusted.
        if not chunk.values["line_readable"].all():
            text = text.set(~chunk.values["line_readable"], None)
        if self.header_list == "reference":
            text = text.str.extract(words.REFERENCE)
        elif self.origin:
            text = _routes(text_of(chunk, self.origin), text)
        elif self.is_flag:
            return self._flags(text, chunk)
        values = text.drop_nulls().unique()
        if values.len() > MAX_DISTINCT_VALUES:
            return text.clear(text.len())
        self._decide_meanings([*self.meanings, *values.sort()])
        returns = [value for value, meaning in self.meanings.items() if meaning == "return"]
        is_weak = self.header_list == "any type" and not _TELLING_TYPES & set(
            self.meanings.values()
        )
        # Mostly "Return" is a kind of product, such as a return ticket.
        if is_weak and 2 * text.is_in(returns).sum() >= text.len():
            self.meanings |= dict.fromkeys(returns)
        return text

    def _flags(self, text: pl.Series, chunk: Chunk) -> pl.Series:
        """Read a column such as "Cancelled at", in which any date or reason means yes.

        Under a bare "Cancelled", a number such as 3 may instead be the units that were cancelled.
        """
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
        self.meanings["set"] = _FLAGS[self.header_list]
        return pl.select(pl.when(text.is_in(given.implode())).then(pl.lit("set"))).to_series()

    def _decide_meanings(self, values: list[str]) -> None:
        """Work out the meaning of each value, which can depend on the column's other values."""
        if (
            self.is_named
            and self.header_list == "any type"
            and not any(map(self._clear_meaning, values))
        ):
            # The user named it, so it is trusted despite its vague header.
            self.header_list = "movement"
        found = {value: self._clear_meaning(value) for value in values}
        clear = set(found.values())
        is_sure = self.is_movement_file or self.is_last_resort or self.header_list == "movement"
        if self.is_type and (is_sure or clear & _TELLING_TYPES):
            found |= {value: ambiguous_meaning(value) for value in values if not found[value]}
        if self.is_type and not self.is_last_resort:
            found |= self._phrase_meanings([value for value in values if not found[value]], clear)
        if "listed" in clear and not clear & {"cancelled", "counts"}:
            found = {value: "listed" if meaning else None for value, meaning in found.items()}
        spellings = {compact(value) for value in values}
        moves_goods = self.header_list == "movement" or bool(
            clear & {"sale", "transfer", "adjustment"}
        )
        for value in values:
            meaning, others = words.CONTEXT_DEPENDENT.get(compact(value), (None, ""))
            if spellings & word_set(others) and not (meaning == "sale" and moves_goods):
                found[value] = meaning
        self.meanings = found

    def _phrase_meanings(self, values: list[str], clear: set[str | None]) -> dict[str, str | None]:
        """The meanings of unlisted phrases, from the words in them.

        Under a bare "Type", the phrases could be kinds of product, so they are read only if some
        other value clearly means a sale.
        """
        is_movement = self.is_movement_file or self.header_list == "movement"
        if self.header_list == "any type" and not (is_movement or clear & set(words.SALES)):
            return {}
        found = {one: _phrase_meaning(one, is_movement=is_movement) for one in values}
        self.by_words = {value for value in values if found[value]}
        return found

    def _clear_meaning(self, value: str) -> str | None:
        if _says_cancelled(value):
            return "cancelled"
        return _look_up(value, self.header_list) or _look_up(
            value, "type" if self.is_type else "status"
        )


def ambiguous_meaning(value: str) -> str | None:
    """What an ambiguous word, such as "Transfer", means in a column of stock movements."""
    return _look_up(value, "doubtful")


def find_labels(chunk: Chunk, columns: Columns, is_movement_file: bool) -> list[LabelColumn]:
    """The status and type columns of a file.

    Naming a column that would be found anyway doesn't change how it is read.
    """
    labels = []
    others = {label.header: label for label in _other_types(chunk, columns)}
    for role, list_names in (
        ("cancelled", ("cancelled",)),
        ("status", _STATUSES),
        ("type", _TYPES),
    ):
        for header in columns.find(chunk, role, *list_names):
            matching = (name for name in reversed(list_names) if is_header(header, name))
            header_list = next(matching, list_names[0])
            label = LabelColumn(header, header_list, None, is_movement_file, columns.is_named(role))
            labels.append(others.get(header, label) if role == "type" else label)
    return labels if columns.is_named("type") else [*labels, *others.values()]


def _other_types(chunk: Chunk, columns: Columns) -> Iterator[LabelColumn]:
    """Columns that imply a row's type: a return flag, a reference, or an origin and destination."""
    for header in columns.find(chunk, "return flag"):
        yield LabelColumn(header, "return flag")
    for header in columns.find(chunk, "reference"):
        sample = text_of(chunk, header).head(_SAMPLE_ROWS)
        if 2 * sample.str.contains(words.REFERENCE).sum() > sample.len():
            yield LabelColumn(header, "reference")
        elif _share_known(sample, "type") > _MOSTLY:  # Dynamics 365 has the type here
            yield LabelColumn(header, "movement")
    origins = [header for header in chunk.all_headers if is_header(header, "origin")]
    ends = [header for header in chunk.all_headers if is_header(header, "destination")]
    if (
        origins
        and ends
        and _names_customers_or_suppliers(text_of(chunk, origins[0]), text_of(chunk, ends[0]))
    ):
        yield LabelColumn(ends[0], "movement", origins[0])


def unrecognised_label_columns(
    chunk: Chunk, columns: Columns, labels: list[LabelColumn]
) -> Iterator[tuple[str, ...]]:
    """Find columns whose values look like statuses or types, though their header says neither.

    Yields the header, the role, and an example of a value that would not be demand.
    """
    headers = [
        one
        for one in columns.unused_headers(chunk)
        if one not in {label.header for label in labels}
    ]
    if headers:
        chunk = chunk.filter(pl.int_range(chunk.values.height, eager=True) < 20 * _SAMPLE_ROWS)
    for header in (header for header in headers if header not in columns.roles):
        sample = text_of(chunk, header)
        for role in (role for role in ("status", "type") if not columns.is_named(role)):
            if _share_known(sample, role) > _MOSTLY:
                values = sample.drop_nulls().unique().sort()
                others = [value for value in values if _known_meaning(value, role) in _NOT_DEMAND]
                if 0 < len(others) < len(values):
                    yield header, role, others[0]
                    break


def _says_cancelled(value: str) -> bool:
    plain = plain_words(value)
    return bool(re.search(words.CANCELLED, plain)) and not re.search(
        words.NEGATED_OR_PARTIAL, plain
    )


def _known_meaning(value: str, table: str) -> str | None:
    if _says_cancelled(value):
        return "cancelled"
    return _look_up(value, table) or (ambiguous_meaning(value) if table == "type" else None)


def _share_known(cells: pl.Series, table: str) -> float:
    if not cells.count() or cells.n_unique() > _FEW_VALUES:
        return 0.0
    counts = cells.drop_nulls().value_counts().iter_rows()
    return sum(rows for value, rows in counts if _known_meaning(value, table)) / cells.len()


def _names_customers_or_suppliers(*places: pl.Series) -> bool:
    pattern = f"(?i){words.PLACES['customer']}|{words.PLACES['supplier']}"
    return any(text.unique().str.contains(pattern).any() for text in places)


def _routes(origin: pl.Series, destination: pl.Series) -> pl.Series:
    """The type of each stock move, from its origin and destination. Null if both are unknown."""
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
    """The meaning of a whole value, or of a part of one like "Shop: Receipts" or "261 GI for
    order".
    """
    value = re.sub(WHOLE_NUMBER, r"\1", value)
    code = re.match(r"(\d{3}|[A-Z][A-Z\d])\b\s*[-(:]?\s+\S", value)
    parts = (value, value.rpartition(":")[2], re.sub(r"^(wc-|\d+\W+)", "", value))
    index = _index(table)
    spellings = map(compact, (*parts, code[1]) if code and table in words.CODES else parts)
    return next((index[spelling] for spelling in spellings if spelling in index), None)


@cache
def _index(table: str) -> dict[str, str]:
    tables = {"status": words.STATUSES, "type": words.TYPES, "doubtful": words.AMBIGUOUS_TYPES}
    lists = (tables | words.CODES).get(table, {})
    return {word: meaning for meaning, listed in lists.items() for word in word_set(listed)}


def _phrase_meaning(value: str, *, is_movement: bool) -> str | None:
    """The meaning of an unlisted type, such as "Sales credit note", from the words in it.

    `is_movement` says that the column is known to hold stock movements.
    """
    plain = plain_words(value)
    parts = plain.split()
    if len(parts) < 2 or re.search(words.NEGATED_OR_PARTIAL, plain):
        return None
    if re.search(words.SUPPLIER_WORDS, plain):
        return "receipt"
    runs = (
        parts[n : n + size] for size in range(1, _MAX_PHRASE_WORDS + 1) for n in range(len(parts))
    )
    phrases = [phrase for phrase in map("".join, runs) if len(phrase) >= _MIN_WORD_LETTERS]
    clear, doubtful = (
        {_look_up(phrase, table) for phrase in phrases} & set(_PHRASE_PRECEDENCE)
        for table in ("type", "doubtful")
    )
    if "return" in clear:
        doubtful -= {"receipt"}  # a return is also received, but is no purchase
        if "reversal" in clear:
            return "return undone"
    if doubtful - clear and clear and not is_movement:
        return None  # such as a sale that was paid by transfer
    return next((meaning for meaning in _PHRASE_PRECEDENCE if meaning in clear | doubtful), None)
