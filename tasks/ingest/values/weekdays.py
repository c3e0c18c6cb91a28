"""Read days of the week, such as `Mon, Thu`, `Mo-Fr` or `every Tuesday`."""

import re

import polars as pl

from schemas.units import WEEKDAYS
from tasks.ingest import vocabulary
from tasks.ingest.header_names import plain_words
from tasks.ingest.values.column_readers import WordColumn

_WORDS = vocabulary.load("cells")["weekdays"]
_NUMBERS = {name: day for day, names in enumerate(_WORDS["names"]) for name in names.split()}
_SHORT_NAMES = [name[:3].title() for name in WEEKDAYS]


def weekdays_column() -> WordColumn:
    return WordColumn(lambda text: (parse_weekdays(text),), {"": pl.String})


def parse_weekdays(text: str) -> str:
    """The days under their short English names. A number is refused, as it may mean many things.

    >>> parse_weekdays("Donnerstag und Montag"), parse_weekdays("Fri–Mon")
    ('Mon Thu', 'Mon Fri Sat Sun')
    """
    text = re.sub("(?i)-feira", "", text)
    # "Mon-Wed-Fri" is a list, and not two ranges.
    is_list = re.fullmatch(r"\w+(\s*-\s*\w+){2,}", text)
    days: list[int] = []
    is_range = False
    for word in plain_words(text if is_list else re.sub("[-–—]", " to ", text)).split():
        if word in _WORDS["until"].split() and days and not is_range:
            is_range = True
        elif word not in _WORDS["ignored"].split():
            day = _NUMBERS.get(word, _NUMBERS.get(word.removesuffix("s")))
            if day is None:
                raise ValueError(f"{word} is not a day of the week")
            count = (day - days[-1]) % 7 if is_range else 1
            days += [(day - back) % 7 for back in reversed(range(count))]
            is_range = False
    if is_range or not days:
        raise ValueError("a day of the week is missing")
    return " ".join(_SHORT_NAMES[day] for day in sorted(set(days)))
