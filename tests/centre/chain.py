"""A small chain: a centre, DC, with the stores N and S. It is planned as of Monday, TODAY."""

from contextlib import contextmanager
from datetime import timedelta

import numpy as np
import polars as pl

from tests.support import MONDAY
from tests.workbench import workbench

WEEKS = 40
TODAY = MONDAY + timedelta(weeks=WEEKS)
LOCATIONS = "location,supplied_from,lead_time\nDC,,4\nN,DC,1\nS,DC,1\n"


def sales(means, weeks=WEEKS, seed=0):
    """`means` maps "sku location" to a weekly mean, or to the weeks' own units."""
    random, days = np.random.default_rng(seed), [MONDAY + timedelta(weeks=n) for n in range(weeks)]
    return pl.concat(
        pl.DataFrame(
            {"date": days, "quantity": random.poisson(mean, weeks) if np.isscalar(mean) else mean}
        ).with_columns(sku=pl.lit(key.split()[0]), location=pl.lit(key.split()[1]))
        for key, mean in means.items()
    )


@contextmanager
def open_chain(folder, demand=None, settings=None, **files):
    demand = sales({"A N": 10, "A S": 4}) if demand is None else demand
    files = {name: text for name, text in ({"locations": LOCATIONS} | files).items() if text}
    with workbench(folder, **{"demand_model": "moments"} | (settings or {})) as bench:
        bench.plan(demand, **files)
        yield bench


def stock(**on_hand):
    """Of the item A."""
    return "sku,location,on_hand\n" + "".join(f"A,{at},{units}\n" for at, units in on_hand.items())


def by_place(bench, table, column, sku="A"):
    return dict(bench.table(table).filter(sku=sku).select("location", column).iter_rows())


def said(bench, outcome):
    return " ".join(bench.table("validation_results").filter(outcome=outcome)["message"])
