"""What the name of a unit of measure says of its size."""

import re
from functools import cache, lru_cache

from tasks.ingest.header_names import compact, plain_words
from tasks.ingest.meaning.words import word_set
from tasks.ingest.vocabulary import load

PIECE = "piece"
UNITS = load("units")
_AREA_OR_VOLUME = r"([mcdk]?m|ft|in|yd)[23]"
_LINKING_WORDS = ("of", "de", "da", "di", "van", "a", "zu", "mit", "com", "x", "er")


@lru_cache(maxsize=4096)
def measure_of(unit: str) -> tuple[str, float]:
    """What a unit measures, and how much of it: "Box of 12" is 12 pieces."""
    index = _index()
    if compact(unit) in index:
        return index[compact(unit)]
    if re.fullmatch(_AREA_OR_VOLUME, compact(unit)):
        return compact(unit), 1.0
    numbers = re.findall(r"\d+", unit)
    names = [
        index.get(compact(word), ("", 1.0))
        for word in re.findall(r"[^\W\d]+", plain_words(unit))
        if word not in _LINKING_WORDS
    ]
    measures = [name for name in names if name[0] not in UNITS["packs"]]
    if len(numbers) == 1 and int(numbers[0]) and names and len(measures) <= 1:
        measure, size = measures[0] if measures else (PIECE, 1.0)
        if measure:
            return measure, size * int(numbers[0])
    return compact(unit), 1.0


def is_known(unit: str) -> bool:
    measure = measure_of(unit)[0]
    return measure in UNITS["measures"] or measure in UNITS["packs"]


def stored_name(measure: str, size: float) -> str:
    """How the warehouse records an item's unit: `piece`, or `12 × piece`."""
    return measure if size == 1 else f"{size:.10g} × {measure}"


def stored_measure(name: str) -> tuple[str, float]:
    size, _, measure = name.rpartition(" × ")
    return measure, float(size or 1)


@cache
def _index() -> dict[str, tuple[str, float]]:
    measures = UNITS["measures"] | {pack: {"1": names} for pack, names in UNITS["packs"].items()}
    return {
        word: (measure, float(size))
        for measure, sizes in measures.items()
        for size, names in sizes.items()
        for word in word_set(names)
    }
