"""Publish what a plan was made from, so that it can be made again without the working file.

Whatever the published tables lack goes in a subfolder, which is no part of the public interface.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any

import duckdb

from schemas.errors import OnhandError
from schemas.tables import catalogue, history
from schemas.tables.declaration import Table
from schemas.tables.lead_times import LEAD_TIMES
from schemas.tables.optimisation import KEPT_OPTIMISATION
from schemas.tables.policy import POLICY
from schemas.tables.profile import DEMAND_PROFILE
from warehouse.carry_over import link_or_copy
from warehouse.database import literal, parquet_path
from warehouse.store import Store, open_in_memory

_FOLDER = "plan-inputs"
#: The tables that fitting, optimising and planning read, and the plan that came of them.
PLAN_INPUTS = (
    catalogue.ITEMS, catalogue.ITEM_ATTRIBUTES, catalogue.PERIODS, history.PERIOD_DEMAND,
    history.LINKED_ITEMS, history.LENT_DEMAND, history.EVENT_PERIODS, history.HOLIDAY_PERIODS,
    history.POOLED_SHARES, history.OWN_FORECASTS, LEAD_TIMES, KEPT_OPTIMISATION, DEMAND_PROFILE,
    POLICY,
)  # fmt: skip


def write_plan_inputs(store: Store, folder: Path, last: Path | None) -> None:
    """`last` is the folder of the last publication, if unchanged tables can be taken from it."""
    (folder / _FOLDER).mkdir()
    for table in PLAN_INPUTS:
        if not (columns := _unpublished(table)):
            continue
        name = Path(_FOLDER, f"{table.name}.parquet")
        if last and table.name not in store.changed and (last / name).exists():
            link_or_copy(last / name, folder / name)
        else:
            rows = f"SELECT {', '.join(columns)} FROM {table.name}"
            store.connection.execute(f"COPY ({rows}) TO {literal(folder / name)}")


@contextmanager
def open_plan_inputs(folder: Path, plan: dict[str, Any], threads: int) -> Iterator[Store]:
    """A store in memory with the tables of one publication. `plan` is its row of `runs`."""
    remedy = "Plan again with `onhand run --force` and your usual settings."
    if plan["version"] != version("onhand"):
        raise OnhandError(f"The plan in {folder} was made by another release of onhand. {remedy}")
    with open_in_memory(threads=threads) as store:
        for table in PLAN_INPUTS:
            parts = [folder] * table.published + [folder / _FOLDER] * bool(_unpublished(table))
            files = [parquet_path(part / f"{table.name}.parquet") for part in parts]
            # Both files were written from one table in one order, so their rows line up.
            rows = " POSITIONAL JOIN ".join(
                f"read_parquet({literal(file)}, hive_partitioning = false)" for file in files
            )
            try:
                store.run_text(f"INSERT INTO {table.name} BY NAME FROM {rows}")
            except (duckdb.IOException, duckdb.InvalidInputException):
                raise OnhandError(
                    f"The files of {table.name} in {folder} are missing or damaged. {remedy}"
                ) from None
        yield store


def _unpublished(table: Table) -> list[str]:
    return [f'"{c.name}"' for c in table.columns if not (table.published and c.published)]
