"""The tables that hold the rows of input files, made from each kind's declaration."""

from collections.abc import Iterator

from schemas.inputs import InputColumn, InputKind
from schemas.tables.audit import LOAD_ID, REJECTED_ROWS
from schemas.tables.declaration import Column, Table

PROBLEM = Column("problem", "VARCHAR", "Why the row was set aside. Null if it was not.")
LEFT_OUT = Column(
    "left_out", "VARCHAR", "Why the row is not demand, so that its quantity is 0. Null if it is."
)
POOLED_LOCATION = Column(
    "pooled_location", "VARCHAR", "The location that the row names, if locations are pooled."
)
# A stock-out or an event at one location affects only that location's share of a pooled item.
POOLED_KINDS = ("demand", "in_stock", "events")
# What the reader of a stock file makes of its expiry dates.
_EXPIRY = (
    Column("expiry_date", "DATE", "The last day on which the row's units can be sold, if known."),
    Column("expired", "DOUBLE", "Units that are past that day, and so are not in on_hand."),
)
_TYPES = dict.fromkeys(("code", "text", "weekdays"), "VARCHAR") | {
    "date": "DATE",
    "flag": "BOOLEAN",
}


def stored_column(column: InputColumn) -> Column:
    return Column(column.name, _TYPES.get(column.kind, "DOUBLE"), column.description)


def rows_table(kind: InputKind) -> Table:
    """The table for the rows of one kind of input.

    A kind that is kept between runs stores the accepted rows of each load. A kind that `orders`
    reads afresh stores every row, with the reason in `problem` if it was set aside.
    """
    columns = tuple(_columns(kind))
    columns += _EXPIRY if "expiry_date" in kind.roles else ()
    if kind.use == "fresh":
        return Table(kind.table, f"row of the {kind.name} file", (), (*columns, PROBLEM), False)
    source = (LOAD_ID, *REJECTED_ROWS.columns_named("line"))
    columns += (LEFT_OUT,) if kind.is_history else ()
    columns += (POOLED_LOCATION,) if kind.name in POOLED_KINDS else ()
    key = () if kind.wide else ("load_id", "line")
    return Table(kind.table, f"accepted row of a load of {kind.name}", key, source + columns, False)


def rejects_table(kind: InputKind) -> Table:
    """The rows set aside from a file that `orders` reads. Other kinds use `rejected_rows`."""
    grain = f"row of the last {kind.name.replace('_', ' ')} file that was set aside"
    return Table(f"rejected_{kind.table}", grain, (), REJECTED_ROWS.columns)


def _columns(kind: InputKind) -> Iterator[Column]:
    for column in kind.columns:
        yield stored_column(column)
        if column.kind == "duration":
            units = "day, working day, week or month; null for periods."
            yield Column(f"{column.name}_unit", "VARCHAR", units)
        if column.kind == "cost":
            yield Column(f"{column.name}_unit", "VARCHAR", "money, or percent of the unit cost.")
