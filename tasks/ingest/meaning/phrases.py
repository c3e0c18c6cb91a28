"""Read a type that is not listed whole, such as "Sales credit note", by the words in it."""

import re
from collections.abc import Callable

from tasks.ingest.header_names import plain_words
from tasks.ingest.meaning import row_words as words

# Of two meanings in one phrase, the earlier holds: a transfer's shipment is a transfer.
_ORDER = ("transfer", "adjustment", "quote", "receipt", "return", "reversal", *words.STAGES, "sale")
_LONGEST = 3  # words in a listed type
_SHORTEST = 4  # letters: "in" and "out" say little within a phrase

LookUp = Callable[[str, str], str | None]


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
