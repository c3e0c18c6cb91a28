"""Look up headers and values in the data files of `tasks/ingest/words`."""

import re
from collections.abc import Iterator
from functools import cache

from tasks.ingest import vocabulary
from tasks.ingest.header_names import compact, plain_words
from tasks.ingest.vocabulary import load, pattern

HEADERS: dict[str, str] = load("headers")
VALUES: dict[str, dict[str, str]] = load("values")
MEANINGS = load("meanings")

PRECEDENCE = tuple(row["meaning"] for row in MEANINGS["precedence"])
LEFT_OUT: dict[str, str] = {
    row["meaning"]: row["left_out"] for row in MEANINGS["precedence"] if "left_out" in row
}
NOT_COMING: dict[str, str] = {
    row["meaning"]: row["not_coming"] for row in MEANINGS["precedence"] if "not_coming" in row
}
STAGES = tuple(MEANINGS["stages"])
SALES = ("sale", "order", *STAGES)

WHOLE_NUMBER = r"^(\d+)[.,]0{1,2}$"  # a code that was saved as 261.0
YES = frozenset({*vocabulary.TRUE, "1", "-1", "✓", "✔"})
NO = frozenset({*vocabulary.FALSE, "0"})

_CODE_TABLES = ("movement", "sales document", "docstatus", "reference", "direction")
_MAX_PHRASE_WORDS = 3  # the most words that a listed value has
_MIN_WORD_LETTERS = 4  # shorter words, such as "in" and "out", say little within a phrase


@cache
def word_set(words: str) -> frozenset[str]:
    """The words of a comma-separated list, without case, accents, spaces or punctuation."""
    return frozenset(compact(word) for word in words.split(",") if word.strip())


def is_header(header: str, *lists: str) -> bool:
    """Whether a header is in one of these lists of `HEADERS`.

    A remark may follow it, as in "UOM (Items)", and a path may lead to it: "Order Lines/Status".
    """
    return any(_spellings(header) & word_set(HEADERS[name]) for name in lists)


@cache
def _spellings(header: str) -> frozenset[str]:
    bare = re.sub(r"\s*[(\[].*[)\]]\W*$", "", header)
    own = re.sub(r"(?i)^(order|invoice|move|sale)[ _]?(lines?|reference)?(_ids?)?/", "", bare)
    return frozenset({compact(header), compact(bare), compact(own)})


def says(text: str, name: str) -> bool:
    """Whether the named pattern is found in the plain words of a header or a value."""
    return bool(re.search(pattern(name), plain_words(text)))


def yes_or_no(value: str) -> bool | None:
    word = re.sub(r"^([01])(\.0+)?e\+?0+$|^([01])[.,]0+$", r"\1\3", value.lower())
    return True if word in YES else False if word in NO else None


def look_up(value: str, table: str) -> str | None:
    """The meaning of a whole value in a table of `VALUES`.

    The value may have a prefix, as in "Shop: Receipts", or be a code with its text, as in "261 GI
    for order".
    """
    value = re.sub(WHOLE_NUMBER, r"\1", value)
    parts = [value, value.rpartition(":")[2], re.sub(r"^(wc-|\d+\W+)", "", value)]
    if table in _CODE_TABLES and (code := re.match(r"(\d{3}|[A-Z][A-Z\d])\b\s*[-(:]?\s+\S", value)):
        parts.append(code[1])
    index = _index(table)
    return next((index[part] for part in map(compact, parts) if part in index), None)


def meanings_within(value: str, table: str, min_letters: int = _MIN_WORD_LETTERS) -> set[str]:
    """The meanings of the words and short phrases in a value. None count if it is negated."""
    index = _index(table)
    phrases = (phrase for phrase in _phrases(value) if len(phrase) >= min_letters)
    found = {index[phrase] for phrase in map(compact, phrases) if phrase in index}
    return set() if found and says(value, "negated or partial") else found


def _phrases(value: str) -> Iterator[str]:
    parts = plain_words(value).split()
    for size in range(1, _MAX_PHRASE_WORDS + 1):
        yield from ("".join(parts[n : n + size]) for n in range(len(parts)))


@cache
def _index(table: str) -> dict[str, str]:
    lists = VALUES.get(table, {})
    return {word: meaning for meaning, listed in lists.items() for word in word_set(listed)}
