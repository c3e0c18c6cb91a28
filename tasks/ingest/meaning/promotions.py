"""A promotion column may hold yes and no, a discount, or the promotion's name."""

import re

import polars as pl

from tasks.ingest.header_names import plain_words
from tasks.ingest.table import Chunk

_NO_PROMOTION = (
    r"(no|not|non|none|without|kein|keine|ohne|sin|ningun[ao]?|sans|aucune?|hors|senza|nessun[ao]"
    r"|geen|nee|niet|sem|nao|nenhuma?)( .*)?|nopromo\w*|(regular|normal|standard|full)( price)?"
    r"|base|baseline|off|[0 ]*"
)


def promoted(chunk: Chunk) -> pl.Series:
    flags, is_flag = chunk.values["promotion"], chunk.values["promotion_readable"]
    if "promotion" not in chunk.headers or (is_flag.all() and flags.any()):
        return flags
    text = chunk.text(chunk.headers["promotion"][0])
    # A discount may be written as a negative number.
    if text is None or (is_flag.all() and not text.str.starts_with("-").any()):
        return flags
    is_other = ~is_flag | text.str.contains(r"^-\d").fill_null(False)
    names = text.filter(is_other).drop_nulls().unique()
    on = [name for name in names if not re.fullmatch(_NO_PROMOTION, plain_words(name))]
    return text.is_in(on).zip_with(is_other, flags)
