"""A small catalogue whose items each sell about 10 a week, planned as of Monday, TODAY."""

from contextlib import contextmanager
from datetime import timedelta

import polars as pl

from tests.support import MONDAY, weekly
from tests.workbench import workbench

HISTORY = [8, 12, 9, 11, 10, 10, 7, 13]
TODAY = MONDAY + timedelta(weeks=len(HISTORY))


def week(number, days=0):
    return TODAY + timedelta(weeks=number, days=days)


@contextmanager
def open_shop(folder, skus="AB", **settings):
    settings = {"demand_model": "moments", "review": 1, "lead_time": 2} | settings
    with workbench(folder, **settings) as bench:
        suppliers = ["Acme", "Bolt"] * len(skus)
        items = pl.DataFrame({"sku": list(skus), "supplier": suppliers[: len(skus)]})
        bench.plan(weekly(dict.fromkeys(skus, HISTORY)), items=items.with_columns(unit_cost=2))
        yield bench


def by_sku(bench, table, column):
    return dict(bench.table(table).select("sku", column).iter_rows())
