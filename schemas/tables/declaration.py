"""How a table is declared. DDL, comments and the data dictionary are all made from this."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Column:
    name: str
    type: str
    description: str
    published: bool = True


@dataclass(frozen=True)
class Table:
    name: str
    grain: str
    key: tuple[str, ...]
    columns: tuple[Column, ...]
    published: bool = True
    # False for a table that is only ever the result of the query of the same name.
    stored: bool = True
    # False for a large table that no step reads. It goes straight to its published Parquet file.
    in_working_file: bool = True
    # For a table whose old rows seldom change: the column that tells them from the new ones.
    grows_by: str | None = None

    @property
    def description(self) -> str:
        return f"One row per {self.grain}."

    @property
    def published_columns(self) -> tuple[Column, ...]:
        return tuple(column for column in self.columns if column.published)

    def columns_named(self, *names: str) -> tuple[Column, ...]:
        by_name = {column.name: column for column in self.columns}
        return tuple(by_name[name] for name in names)

    def as_published(self) -> "Table":
        return replace(self, columns=self.published_columns)

    def definition(self) -> str:
        """The column list of CREATE TABLE."""
        return ", ".join(f'"{column.name}" {column.type}' for column in self.columns)


ITEM_KEY = ("sku", "location")
ITEM = (
    Column("sku", "VARCHAR", "Item code, as given."),
    Column(
        "location", "VARCHAR", "Where the item is held. Empty text if the data has no locations."
    ),
)
ITEM_NO = Column("item_no", "INTEGER", "The item's position in key order, from 0.", published=False)
RUN_ID = Column("run_id", "BIGINT", "The run that computed this row.")
