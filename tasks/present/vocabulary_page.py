"""docs/reference/vocabulary.md, made from the words that onhand knows."""

import sys
from collections.abc import Iterable, Iterator, Mapping

from schemas.inputs import KINDS
from schemas.inputs.stock import AVAILABLE
from tasks.ingest.meaning.unit_names import UNITS
from tasks.ingest.meaning.words import HEADERS, LEFT_OUT, PRECEDENCE, VALUES
from tasks.ingest.vocabulary import FALSE, MONTHS, TRUE

_INTRODUCTION = """# Vocabulary

The headers and values that onhand knows, made from its data files by `make dictionary`.
Case, accents, spaces and punctuation are ignored. [Input files](input-files.md) says what is
done with them, and how to name others.

## Headers

If a file has two headers for one field, the one listed first is used. A field's own name always
counts as a header. A role that starts with "any" has ambiguous headers, whose columns are trusted
only if their values fit."""


def vocabulary_page() -> str:
    order = ", ".join(meaning + " (left out)" * (meaning in LEFT_OUT) for meaning in PRECEDENCE)
    units = {
        f"{float(size):,.10g} {measure}": names
        for measure, sizes in UNITS["measures"].items()
        for size, names in sizes.items()
    }
    others = {"true": TRUE, "false": FALSE, "months": " ".join(MONTHS).split()}
    parts = [
        _INTRODUCTION,
        *_fields(),
        _table("### Columns that describe a row", "Role", {**HEADERS, "available": AVAILABLE}),
        "## Values",
        f"If the columns of a row of demand disagree, the earliest meaning wins: {order}.",
        *(_table(f"### {name.capitalize()}", "Meaning", words) for name, words in VALUES.items()),
        _table("### Units", "Unit", units | UNITS["packs"]),
        _table("### Other words", "Meaning", {k: ",".join(v) for k, v in others.items()}),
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


def _table(title: str, label: str, rows: Mapping[str, str]) -> str:
    lines = (f"| {name} | {_comma_separated([words])} |" for name, words in rows.items())
    return "\n".join([title, "", f"| {label} | Words |", "|---|---|", *lines])


def _comma_separated(lists: Iterable[str]) -> str:
    words = (" ".join(word.split()) for word in ",".join(lists).split(","))
    return ", ".join(filter(None, words))


if __name__ == "__main__":
    sys.stdout.buffer.write(vocabulary_page().encode())
