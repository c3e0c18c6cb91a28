from contextlib import ExitStack
from pathlib import Path

import pytest

from tasks.present.orders_text import summarise_orders
from tests.workbench import workbench

CASES = Path(__file__).parent / "cases"
# Mean 2 and variance 2, so the moments model fits Poisson(2).
POISSON = [0, 2, 4, 2, 2]
MOMENTS = ("--demand-model", "moments")


def case(name):
    """The texts of a case's files, under the names of their kinds."""
    files = {path.stem: path.read_text("utf-8") for path in (CASES / name).glob("*.csv")}
    return {"demand" if kind == "sales" else kind: text for kind, text in files.items()}


def steady(*skus):
    """Items that each sell about 20 a week, as in the cases. Their level is 46."""
    header, *rows = case("currency")["demand"].splitlines()
    own = [row.removeprefix("BLADE") for row in rows if row.startswith("BLADE")]
    return "\n".join([header, *(sku + row for sku in skus for row in own)])


def by_sku(bench, table, column):
    return dict(bench.table(table).select("sku", column).rows())


def said(bench, outcome):
    return " ".join(bench.table("validation_results").filter(outcome=outcome)["message"])


def summary(bench, ahead=None):
    """What `onhand orders` would print, on one line."""
    return " ".join(summarise_orders(bench.store, ahead, Path("orders.csv")).split())


@pytest.fixture
def bench(tmp_path):
    with workbench(tmp_path, demand_model="moments") as bench:
        yield bench


@pytest.fixture
def planned(tmp_path):
    """Plans some files, and proposes orders if one of them is the stock."""
    with ExitStack() as stack:

        def plan(files, **settings):
            bench = stack.enter_context(workbench(tmp_path, as_of="2026-12-21", **settings))
            bench.plan(**{kind: text for kind, text in files.items() if kind != "stock"})
            if "stock" in files:
                bench.orders(files["stock"])
            return bench

        yield plan
