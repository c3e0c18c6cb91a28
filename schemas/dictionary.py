"""The data dictionary, which `make dictionary` writes to docs/reference/data-dictionary.md."""

from schemas.tables import PUBLISHED_TABLES
from schemas.tables.declaration import Table

_INTRODUCTION = """\
# Data dictionary

Made from `schemas/` by `make dictionary`. The same words are each table's and column's `COMMENT`.
Every table is always published, empty if nothing has filled it. Shares and service run from 0 to 1.
"""


def data_dictionary() -> str:
    contents = " · ".join(f"[{table.name}](#{table.name})" for table in PUBLISHED_TABLES)
    return "\n".join([_INTRODUCTION, contents + "\n", *map(_section, PUBLISHED_TABLES)])


def _section(table: Table) -> str:
    key = f" Key: {', '.join(f'`{name}`' for name in table.key)}." if table.key else ""
    rows = [
        f"| `{column.name}` | {column.type} | {column.description.replace('|', '&#124;')} |\n"
        for column in table.published_columns
    ]
    head = "| Column | Type | Meaning |\n|---|---|---|\n"
    return f"## {table.name}\n\n{table.description}{key}\n\n{head}{''.join(rows)}"


if __name__ == "__main__":
    print(data_dictionary(), end="")
