"""Read a shelf life, which unlike a lead time may be in hours or years, or be "never"."""

import re

import polars as pl

from schemas.units import NUMBER, parse_duration
from tasks.ingest import vocabulary
from tasks.ingest.header_names import other_time_unit, plain_words
from tasks.ingest.values.column_readers import WordColumn

_AS_USUAL_UNITS = {"hour": (1 / 24, "day"), "year": (12, "month")}


def shelf_life_column(header_unit: str | None) -> WordColumn:
    def parse(word: str) -> tuple[float | None, str | None]:
        if plain_words(word) in vocabulary.NEVER:
            return None, None
        if header_unit and re.fullmatch(NUMBER, word):
            word = f"{word} {header_unit}"
        found = re.fullmatch(rf"{NUMBER}\s*([^\W\d]+)\.?", word)
        if found and (other := other_time_unit(plain_words(found[2]))):
            scale, usual = _AS_USUAL_UNITS[other]
            word = f"{float(found[1].replace(',', '.')) * scale} {usual}"
        life = parse_duration(word)
        return life if life.amount else (None, None)  # exports write 0 for "none"

    return WordColumn(parse, {"": pl.Float64, "_unit": pl.String})
