"""Match a header to the fields that its column may hold."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from typing import Literal, NamedTuple

from schemas.inputs import DEMAND_FILE, ITEM_FILE, KINDS, STOCK_FILE, InputKind
from schemas.units import UNITS, WORKING_DAYS, Period
from tasks.ingest import vocabulary

# One export often serves as several of these kinds. A header that is listed for one of them is
# therefore never guessed to be something else: "Quantity on hand" is not demand.
_COMMON_KINDS = (DEMAND_FILE, ITEM_FILE, STOCK_FILE)
_CACHED_WORDS = 16_384  # every cell near the top of a file is tried as a header of every kind
_GUESSED_RANK = 1000  # worse than the rank of any listed header


class Match(NamedTuple):
    """How well a header fits a field, and any unit of time that the header gives."""

    rank: float  # lower is better; below 0, the user named the header
    unit: str | None = None  # a period, or "working day"
    unknown_unit: str | None = None


GUESSED = Match(_GUESSED_RANK)


@lru_cache(maxsize=_CACHED_WORDS)
def plain_words(text: str) -> str:
    """The text in lower case, without accents, and with single spaces in place of punctuation."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", bare))


def split_words(header: str) -> str:
    """Like `plain_words`, but "NetQty" becomes two words."""
    return plain_words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))


@lru_cache(maxsize=_CACHED_WORDS)
def compact(text: str) -> str:
    """A form for comparing spellings, without case, accents, spaces or punctuation."""
    return re.sub(r"(?<=[aou])e", "", plain_words(text.replace("#", "no"))).replace(" ", "")


@cache
def _index(kind: InputKind) -> dict[str, dict[str, Match]]:
    """For each listed header, in its `compact` form, the fields that it may name."""
    index: dict[str, dict[str, Match]] = {}
    for column in (column for column in kind.columns if not column.needs_exact_name):
        for rank, name in enumerate(_listed(column.headers)):
            index.setdefault(name, {}).setdefault(column.name, Match(rank))
        index.setdefault(compact(column.name), {}).setdefault(column.name, Match(0))
        for rank, name in enumerate(_listed(column.headers_in_days), 1):
            index.setdefault(name, {})[column.name] = Match(rank, "day")
        for rank, name in enumerate(_listed(column.fallback_headers), _GUESSED_RANK + 1):
            index.setdefault(name, {}).setdefault(column.name, Match(rank))
    others = (column for other in _COMMON_KINDS for column in other.columns)
    # A due date may well be the day of the demand.
    for column in (column for column in others if column.name != "due_date"):
        for name in _listed(f"{column.headers},{column.headers_in_days}"):
            index.setdefault(name, {})
    return index


def _listed(headers: str) -> list[str]:
    return [compact(name) for name in headers.split(",") if name.strip()]


_UNITS = {plain_words(name): unit for name, unit in UNITS.items()}


@lru_cache(maxsize=4096)
def matches(header: str, kind: InputKind) -> dict[str, Match]:
    """The fields that a header may stand for, each with how well it fits."""
    found = _matches(header, kind)
    # In a demand file such a column is matched anyway, so that a later check can refuse it and say
    # why.
    if kind.is_history or not is_not_in_units(header):
        return found
    counts = {column.name for column in kind.columns if column.counts_units}
    return {name: match for name, match in found.items() if name not in counts}


def is_not_in_units(header: str) -> bool:
    """Whether a header says that it holds money, a share or a time, and not units."""
    return bool(re.search(vocabulary.NOT_UNITS, header.replace("_", " ")))


def _matches(header: str, kind: InputKind) -> dict[str, Match]:
    if len(header) > 80:
        return {}
    if header.strip() in (column.name for column in kind.columns if column.needs_exact_name):
        return {header.strip(): Match(0)}
    # Odoo puts the path from the exported record in front.
    header = re.sub(r"(?i)^(order|invoice|move)[ _]?lines?(_ids)?/", "", header)
    index, durations = _index(kind), kind.names_of("duration")
    if compact(header) in index:
        return index[compact(header)]
    words = split_words(header)
    if found := _duration(words, kind):
        return found
    bare = re.sub(r"(?i)([(\[].*[)\]]\W*|[ _](in )?(%|pct|percent))$", "", header)
    if compact(bare) in index:
        # "Quantity (pcs)" is the quantity, but "Lead time (hours)" is not in periods.
        remark = header[len(bare) :]
        return {
            column: Match(match.rank + 1, None, remark if column in durations else None)
            for column, match in index[compact(bare)].items()
        }
    if kind is STOCK_FILE and (found := index.get(compact(without_quantity(header)), {})):
        amounts = kind.names_of("number")
        return {name: Match(match.rank + 0.5) for name, match in found.items() if name in amounts}
    rest = " ".join(
        word for word in words.split() if not re.fullmatch(vocabulary.pattern("closing"), word)
    )
    if kind is STOCK_FILE and rest != words and "on_hand" in matches(rest, kind):
        return {"on_hand": GUESSED}
    return {
        column.name: GUESSED
        for column in kind.columns
        if column.keyword_pattern and re.search(column.keyword_pattern, words)
    }


def without_quantity(header: str) -> str:
    """The header without a word that only means "quantity": "Qty in stock" gives "in stock"."""
    return re.sub(rf"^({vocabulary.QUANTITY}) | ({vocabulary.QUANTITY})$", "", split_words(header))


def positions_named(wanted: str, headers: Sequence[str]) -> list[int]:
    """The positions of the headers that the user means by a name.

    An exact spelling is tried first, then a loose one, and then "column N".
    """
    wanted = wanted.strip()
    if found := [n for n, header in enumerate(headers) if header and header == wanted]:
        return found
    if short := compact(wanted):
        found = [n for n, header in enumerate(headers) if compact(header) == short]
    # Messages call a column with no header, or a repeated one, by its number.
    number = re.fullmatch(r"column([1-9]\d{0,4})", compact(wanted.rpartition(" (")[2]))
    return found or [n for n in range(len(headers)) if number and n + 1 == int(number[1])]


def named_match(header: str, name: str, kind: InputKind) -> Match:
    """The match for a header that the user named, with any unit of time that it gives."""
    if name not in kind.names_of("duration"):
        return Match(0)
    found = matches(header, kind).get(name)
    word = re.search(rf"\b({WORKING_DAYS}|\w+)$", split_words(header))
    return found or matches(f"{name} {word[0] if word else ''}", kind).get(name, Match(0))


def is_listed(match: Match | None) -> bool:
    """Whether a header is in the vocabulary or was named by the user, and so is not a guess."""
    return match is not None and match.rank < _GUESSED_RANK


def known_name_count(cells: Iterable[str]) -> int:
    """How many of the cells are listed headers of any kind of input."""
    return sum(
        any(is_listed(match) for kind in KINDS for match in matches(cell, kind).values())
        for cell in cells
    )


def _duration(words: str, kind: InputKind) -> dict[str, Match]:
    """Match the name of a duration that is followed by a unit, as in "Lieferzeit in Tagen"."""
    found = re.fullmatch(rf"(.+?) (?:in |en |em )?(?:calendar )?({WORKING_DAYS}|\w+)", words)
    if not found:
        return {}
    name, word = found.groups()
    unit = "working day" if re.fullmatch(WORKING_DAYS, word) else _UNITS.get(word)
    unknown = other_time_unit(word)
    if not (unknown or unit or word == "periods"):
        return {}
    return {
        column: Match(match.rank, unit or unknown)
        if column == "shelf_life"
        else Match(match.rank, unit, word if unknown else None)
        for column, match in _index(kind).get(compact(name), {}).items()
        if column in kind.names_of("duration")
    }


def other_time_unit(word: str) -> str | None:
    """The unit that a word names, if it is one that only a shelf life may be given in."""
    units = ("hour", "year")
    return next((u for u in units if re.fullmatch(vocabulary.pattern(f"in {u}s"), word)), None)


def period_part(header: str) -> Period | Literal["year"] | None:
    """The part of a date that a column holds, as in "Year", "order_month" or "Day of month"."""
    words = re.sub(r" (of|del?|du|im) .*", "", split_words(header))
    parts: set[Period | Literal["year"] | None] = {
        "year" if re.fullmatch(vocabulary.YEAR, word) else period_named(word)
        for word in words.split()
    }
    parts.discard(None)
    is_measure = re.search(rf"\d|\b({vocabulary.pattern('per period')})\b", words)
    if len(parts) != 1 or is_weekday(header) or is_measure or len(words.split()) > 3:
        return None
    return parts.pop()


def is_weekday(header: str) -> bool:
    return bool(re.search(r"weekday|wochentag|(day|dia|jour) .*(week|sema)", split_words(header)))


def period_named(header: str) -> Period | None:
    """The period that the header of a date column mentions, if any."""
    words = plain_words(header)
    if re.search(r"week|woche|semana|semaine|settimana|\b(wk|kw|cw)\b", words):
        return "week"
    if re.search(r"month|monat|spmon|\b(mes|mois|mese|maand)\b", words):
        return "month"
    return "day" if re.search(r"\b(day|tag|dia|jour|giorno|dag)\b", words) else None
