"""What a header says that its column holds."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from schemas.units import UNITS, Period
from tasks.ingest.read import vocabulary

_DURATIONS = ("review", "lead_time")
_BY_ONE_WORD = 1000  # ranks after every listed name


class Match(NamedTuple):
    rank: int  # lower is better
    unit: Period | None = None
    unknown_unit: str | None = None


def plain_words(text: str) -> str:
    """Lower case with no accents, and single spaces for all punctuation."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", bare))


def compact(text: str) -> str:
    """What two spellings of one header have in common."""
    return re.sub(r"(?<=[aou])e", "", plain_words(text.replace("#", "no"))).replace(" ", "")


def _index() -> dict[str, dict[str, Match]]:
    index: dict[str, dict[str, Match]] = {}
    for column, names in vocabulary.COLUMN_NAMES.items():
        for rank, name in enumerate(names.split(",")):
            index.setdefault(compact(name), {}).setdefault(column, Match(rank))
    for rank, name in enumerate(vocabulary.LEAD_TIMES_IN_DAYS.split(","), 1):
        index[compact(name)] = {"lead_time": Match(rank, "day")}
    return index


_INDEX = _index()
_UNITS = {plain_words(name): unit for name, unit in UNITS.items()}


@lru_cache(maxsize=4096)
def matches(header: str) -> dict[str, Match]:
    """The columns that a header may stand for."""
    if len(header) > 80:
        return {}
    # Odoo puts the path from the exported record in front.
    header = re.sub(r"(?i)^(order|invoice|move)[ _]?lines?(_ids)?/", "", header)
    if found := _INDEX.get(compact(header)):
        return found
    words = plain_words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))
    if found := _duration(words):
        return found
    bare = re.sub(r"[(\[].*[)\]]\W*$", "", header)
    if found := _INDEX.get(compact(bare)):
        # "Quantity (pcs)" is the quantity, but "Lead time (hours)" is not in periods.
        remark = header[len(bare) :]
        return {
            column: Match(match.rank + 1, None, remark if column in _DURATIONS else None)
            for column, match in found.items()
        }
    telling = vocabulary.TELLING_WORDS.items()
    return {column: Match(_BY_ONE_WORD) for column, word in telling if re.search(word, words)}


def known_name_count(cells: Iterable[str]) -> int:
    return sum(any(m.rank < _BY_ONE_WORD for m in matches(cell).values()) for cell in cells)


def _duration(words: str) -> dict[str, Match]:
    """A duration's name with a unit: `lead_time_days`, `Lieferzeit in Tagen`."""
    found = re.fullmatch(
        r"(.+?) (?:in |en )?(?:calendar )?((?:work|working|business) days|\w+)", words
    )
    if not found:
        return {}
    name, word = found.groups()
    unknown = re.fullmatch(r".* days|workdays|hours|hrs|years|(arbeits|werk)tagen?|stunden", word)
    if not (unknown or word in _UNITS or word == "periods"):
        return {}
    return {
        column: Match(match.rank, _UNITS.get(word), word if unknown else None)
        for column, match in _INDEX.get(compact(name), {}).items()
        if column in _DURATIONS
    }


def period_named(header: str) -> Period | None:
    """The period that a date column's header speaks of."""
    words = plain_words(header)
    if re.search(r"week|woche|semana|semaine|\b(wk|kw|cw)\b", words):
        return "week"
    if re.search(r"month|monat|spmon|\b(mes|mois)\b", words):
        return "month"
    return "day" if re.search(r"\b(day|tag|dia|jour)\b", words) else None
