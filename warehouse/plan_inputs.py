"""Publish what a plan was made from, so that it can be made again without the working file.

The stock that the last orders were made from is kept too, so that other quantities can be tried.
Whatever the published tables lack goes in a subfolder, which is no part of the public interface.
"""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any

import duckdb
import polars as pl

from schemas.errors import OnhandError
from schemas.tables import catalogue, history
from schemas.tables.declaration import ITEM_NO, Table
from schemas.tables.lead_times import LEAD_TIMES
from schemas.tables.optimisation import KEPT_OPTIMISATION
from schemas.tables.orders import STOCK_POSITIONS
from schemas.tables.policy import POLICY
from schemas.tables.profile import DEMAND_PROFILE
from warehouse.carry_over import link_or_copy
from warehouse.database import connect, parquet_rows, write_parquet
from warehouse.store import Store, open_in_memory

_FOLDER = "plan-inputs"
PLAN_AGAIN = "Plan again with `onhand run --force` and your usual settings."
#: The tables that fitting, optimising and planning read, and the plan that came of them.
PLAN_INPUTS = (
    catalogue.ITEMS, catalogue.ITEM_ATTRIBUTES, catalogue.PERIODS, history.PERIOD_DEMAND,
    history.LINKED_ITEMS, history.LENT_DEMAND, history.EVENT_PERIODS, history.HOLIDAY_PERIODS,
    history.POOLED_SHARES, history.OWN_FORECASTS, LEAD_TIMES, KEPT_OPTIMISATION, DEMAND_PROFILE,
    POLICY,
)  # fmt: skip
_WITH_STOCK = (*PLAN_INPUTS, STOCK_POSITIONS)


def write_plan_inputs(store: Store, folder: Path, last: Path | None) -> None:
    """`last` is the folder of the last publication, if unchanged tables can be taken from it."""
    (folder / _FOLDER).mkdir()
    for table in _WITH_STOCK:
        if not (columns := _unpublished(table)):
            continue
        name = Path(_FOLDER, f"{table.name}.parquet")
        if last and table.name not in store.changed and (last / name).exists():
            link_or_copy(last / name, folder / name)
        else:
            rows = f"SELECT {', '.join(columns)} FROM {table.name}"
            write_parquet(store.connection, rows, folder / name)


@contextmanager
def open_plan_inputs(folder: Path, plan: dict[str, Any], threads: int) -> Iterator[Store]:
    """A store in memory with the tables of one publication. `plan` is its row of `runs`."""
    if plan["version"] != version("onhand"):
        raise OnhandError(
            f"The plan in {folder} was made by another release of onhand. {PLAN_AGAIN}"
        )
    with open_in_memory(threads=threads) as store:
        for table in PLAN_INPUTS:
            rows = " POSITIONAL JOIN ".join(_parts(folder, table))
            # The history is most of the rows, and nothing changes it, so it stays in its file.
            is_history = table is history.PERIOD_DEMAND
            fill = "CREATE TEMP VIEW {} AS" if is_history else "INSERT INTO {} BY NAME"
            try:
                store.run_text(f"{fill.format(table.name)} FROM {rows}")
            except (duckdb.IOException, duckdb.InvalidInputException):
                raise OnhandError(
                    f"The files of {table.name} in {folder} are missing or damaged. {PLAN_AGAIN}"
                ) from None
        yield store


@contextmanager
def open_inputs_of(folder: Path, codes: list[str], *tables: Table) -> Iterator[Store]:
    """A store in memory with some tables, cut down to these item codes at all their locations.

    Little else is read, so it is quick in any catalogue. Tables of items need `items` first.
    """
    wanted = pl.DataFrame({"sku": codes}, {"sku": pl.String})
    with closing(connect(threads=1)) as connection:
        store = Store(None, connection)
        for table in tables:
            first, *rest = _parts(folder, table)
            if rest:
                # A positional join would read all of both files.
                first, second = _parts(folder, table, ", file_row_number = true")
                store.run_text(
                    f"CREATE OR REPLACE TABLE part AS FROM {first}"
                    + " SEMI JOIN wanted USING (sku)" * (ITEM_NO in table.columns),
                    wanted=wanted,
                )
                rows = (
                    f"SELECT * EXCLUDE (file_row_number) FROM {second} "
                    "JOIN part USING (file_row_number)"
                )
                store.run_text(f"CREATE TABLE {table.name} AS {rows}")
            else:
                own = " SEMI JOIN items USING (item_no)" * (ITEM_NO in table.columns)
                store.run_text(f"CREATE VIEW {table.name} AS FROM {first}{own}")
        yield store


def has_inputs(folder: Path) -> bool:
    """False for what an older release published."""
    return all(file.exists() for table in _WITH_STOCK for file in _files(folder, table))


def _files(folder: Path, table: Table) -> list[Path]:
    """If there are two, they were written from one table in one order, so their rows line up."""
    folders = [folder] * table.published + [folder / _FOLDER] * bool(_unpublished(table))
    return [one / f"{table.name}.parquet" for one in folders]


def _parts(folder: Path, table: Table, options: str = "") -> list[str]:
    return [parquet_rows(file, options) for file in _files(folder, table)]


def _unpublished(table: Table) -> list[str]:
    return [f'"{c.name}"' for c in table.columns if not (table.published and c.published)]
