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
Case, accents, spaces and punctuation are ignored. [Input files](input-files.md) says what is done
with them, and how to name others.

## Headers

If a file has two headers for one field, the one listed first is used. A field's own name always
counts as a header. A role that starts with "any" has ambiguous headers, whose columns are trusted
only if their values fit."""


def vocabulary_page() -> str:
    statuses = row_words.STATUSES, row_words.TYPES, row_words.AMBIGUOUS_TYPES
    treatments = dict.fromkeys(row_words.LEFT_OUT, "left out")
    status, types, doubtful = (
        {_with_treatment(m, treatments): v for m, v in one.items()} for one in statuses
    )
    codes = {
        f"{header}: {_with_treatment(meaning, treatments)}": values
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
        _table("### Columns that describe a row", "Role", {**HEADERS, "available": AVAILABLE}),
        "## Values",
        _table("### Statuses", "Meaning", status),
        _table("### Document and movement types", "Meaning", types),
        _table(
            "### Ambiguous types, read only in a column of movements or sales", "Meaning", doubtful
        ),
        _table("### Codes", "Role of the column, and meaning", codes),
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
            headers = _comma_separated(
                [column.headers, column.headers_in_days, column.fallback_headers]
            )
            earlier = first_in.setdefault(headers, f"As for {name} `{column.name}`")
            is_new = earlier == f"As for {name} `{column.name}`" or not headers
            rows[f"`{column.name}`"] = headers if is_new else earlier
        yield _table(f"### The {name} file", "Field", rows)


def _with_treatment(meaning: str, treatments: Mapping[str, str]) -> str:
    return f"{meaning} ({treatments[meaning]})" if meaning in treatments else meaning


def _table(title: str, label: str, rows: Mapping[str, str]) -> str:
    lines = (f"| {name} | {_comma_separated([words])} |" for name, words in rows.items())
    return "\n".join([title, "", f"| {label} | Words |", "|---|---|", *lines])


def _comma_separated(lists: Iterable[str]) -> str:
    words = (" ".join(word.split()) for word in ",".join(lists).split(","))
    return ", ".join(filter(None, words))


if __name__ == "__main__":
    sys.stdout.buffer.write(vocabulary_page().encode())
