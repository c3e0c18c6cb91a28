"""docs/vocabulary.md, made from the words that the code knows."""

import sys
from collections.abc import Iterable, Iterator, Mapping

from schemas.inputs import KINDS
from schemas.inputs.stock import AVAILABLE
from tasks.ingest.meaning import item_words, row_words, unit_words
from tasks.ingest.meaning.headers import HEADERS
from tasks.ingest.vocabulary import FALSE, MONTHS, TRUE

_INTRODUCTION = """# Vocabulary

The headers and values that onhand knows, made from the code by `make dictionary`.
Case, accents, spaces and punctuation don't count. [Input files](input-files.md) says what is done
with them, and how to name others.

## Headers

Of two headers for one field, the one listed first is taken. A field's own name always counts."""


def vocabulary_page() -> str:
    statuses = row_words.STATUSES, row_words.TYPES, row_words.DOUBTFUL_TYPES
    fates = dict.fromkeys(row_words.LEFT_OUT, "left out")
    status, types, doubtful = ({_with(m, fates): v for m, v in one.items()} for one in statuses)
    codes = {
        f"{header}: {_with(meaning, fates)}": values
        for header, meanings in row_words.CODES.items()
        for meaning, values in meanings.items()
    }
    units = {f"{size:,.10g} {unit}": names for (unit, size), names in unit_words.MEASURES.items()}
    others = {
        "stock that is not on hand": row_words.UNUSABLE_STOCK,
        "a purchase order that is closed": row_words.CLOSED_ORDER,
        "true": TRUE.replace(" ", ","),
        "false": FALSE.replace(" ", ","),
        "months": ",".join(MONTHS).replace(" ", ","),
    }
    parts = [
        _INTRODUCTION,
        *_fields(),
        _table("### Columns that qualify a row", "Sort", {**HEADERS, "available": AVAILABLE}),
        "## Values",
        _table("### Statuses", "Meaning", status),
        _table("### Document and movement types", "Meaning", types),
        _table("### Types that count only among movements, or beside a sale", "Meaning", doubtful),
        _table("### Codes", "Sort of column, and meaning", codes),
        _table("### Items' statuses", "Meaning", item_words.ITEM_STATUSES),
        _table("### Units", "Unit", units | unit_words.PACKS),
        _table("### Other words", "Meaning", others),
    ]
    return "\n\n".join(parts) + "\n"


def _fields() -> Iterator[str]:
    first_in: dict[str, str] = {}
    for kind in KINDS:
        name, rows = kind.name.replace("_", "-"), {}
        for column in kind.columns:
            headers = _tidy([column.headers, column.headers_in_days, column.last_resorts])
            earlier = first_in.setdefault(headers, f"As for {name} `{column.name}`")
            is_new = earlier == f"As for {name} `{column.name}`" or not headers
            rows[f"`{column.name}`"] = headers if is_new else earlier
        yield _table(f"### The {name} file", "Field", rows)


def _with(meaning: str, fates: Mapping[str, str]) -> str:
    return f"{meaning} ({fates[meaning]})" if meaning in fates else meaning


def _table(title: str, label: str, rows: Mapping[str, str]) -> str:
    lines = (f"| {name} | {_tidy([words])} |" for name, words in rows.items())
    return "\n".join([title, "", f"| {label} | Words |", "|---|---|", *lines])


def _tidy(lists: Iterable[str]) -> str:
    words = (" ".join(word.split()) for word in ",".join(lists).split(","))
    return ", ".join(filter(None, words))


if __name__ == "__main__":
    sys.stdout.buffer.write(vocabulary_page().encode())
