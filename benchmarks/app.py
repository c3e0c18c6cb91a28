"""Time the app's pages with a thousand items and with a million.

    python -m benchmarks.app onhand-demo

The demo's published tables are copied under other codes and suppliers until there are enough items.
A page's time is the median of three visits, after one that is not counted.
"""

import argparse
import math
import re
import shutil
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from unittest.mock import patch

import httpx
import polars as pl

from tasks.present.app.publication import Publications
from tasks.present.app.server import running_app
from tasks.present.app.visit import address
from warehouse.database import Database, connect, literal
from warehouse.layout import DATABASE_NAME, Layout

_COPIED = (
    *("items", "policy", "demand_profile", "order_proposals", "purchase_orders", "shipments"),
    *("alerts", "stock_health", "expiring_stock", "stock_positions"),
)


def enlarge(source: Path, warehouse: Path, items: int) -> None:
    """Histories and forecasts are not copied, so only the original items have charts."""
    folder = Layout(warehouse).published
    shutil.copytree(Layout(source).published, folder)
    size = pl.read_parquet(folder / "items.parquet").height
    with connect(folder / DATABASE_NAME) as connection:
        for file in (file for file in folder.rglob("*.parquet") if file.stem in _COPIED):
            changes = {
                "sku": "if(copy = 0, sku, format('~{:07d}{}', copy, sku))",
                "supplier": "if(copy = 0, supplier, supplier || copy)",
                "item_no": f"(item_no + copy * {size})::INTEGER",
            }
            names = pl.read_parquet_schema(file)
            columns = [changes.get(name, f'"{name}"') + f' AS "{name}"' for name in names]
            original = f"(FROM read_parquet({literal(file)}, file_row_number = true)) AS original"
            copies = f"range({math.ceil(items / size)}) AS copies(copy)"
            rows = f"SELECT {', '.join(columns)} FROM {copies}, {original}"
            rows += " ORDER BY copy, file_row_number"
            larger = file.with_suffix(".larger")
            connection.execute(f"COPY ({rows}) TO {literal(larger)} (FORMAT parquet)")
            larger.replace(file)
            if file.parent == folder:
                connection.execute(f"CREATE OR REPLACE TABLE {file.stem} AS FROM {literal(file)}")


def timed(visit: Callable[[], object]) -> tuple[float, float]:
    """The seconds that a visit takes, and those of them that DuckDB's queries take."""
    run_text, queries = Database.run_text, []

    def measured(database: Database, text: str, /, **arguments: object) -> pl.DataFrame:
        started = time.perf_counter()
        rows = run_text(database, text, **arguments)
        queries.append(time.perf_counter() - started)
        return rows

    visit()
    times = []
    with patch.object(Database, "run_text", measured):
        for _ in range(3):
            queries.clear()
            started = time.perf_counter()
            visit()
            times.append((time.perf_counter() - started, sum(queries)))
    return statistics.median_low(times)


def page_times(warehouse: Path) -> dict[str, tuple[float, float]]:
    order = {"supplier": "Pretend Soils", "location": "North"}
    pages = {
        "Orders": "/orders",
        "An order": address("/order", **order),
        "Item": address("/item", sku="DEMO-0009", location="North"),
        "Catalogue": "/catalogue",
        "Catalogue, searched and sorted": "/catalogue?q=compost&sort=-on_hand",
        "Excess": "/catalogue?view=excess",
        "Scorecard": "/scorecard",
        "What-if, for one supplier": address("/what-if", supplier=order["supplier"], demand="+10%"),
    }
    opening = timed(lambda: Publications(Layout(warehouse)).newest())
    with (
        running_app(warehouse, "127.0.0.1", 0) as (own, _),
        httpx.Client(base_url=own, trust_env=False, timeout=None) as client,
    ):
        text = client.get(pages["An order"]).raise_for_status().text
        form = dict(re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', text))
        times = {
            name: timed(lambda path=path: client.get(path).raise_for_status())
            for name, path in pages.items()
        }

        def edit() -> None:
            fields = form | {"sku": "DEMO-0009", "quantity": "60"}
            answer = client.post(address("/order/line", **order), data=fields).raise_for_status()
            form["revision"] = answer.json()["revision"]

        return times | {"Editing a line": timed(edit), "Opening a publication": opening}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("demo", type=Path, help="the warehouse that `onhand demo` made")
    parser.add_argument("--items", type=int, default=1_000_000)
    arguments, results = parser.parse_args(), []
    for items in (1000, arguments.items):
        with tempfile.TemporaryDirectory() as folder:
            enlarge(arguments.demo, Path(folder, str(items)), items)
            results.append(page_times(Path(folder, str(items))))
    print("| Page | Small (s) | Large (s) | Large ÷ small | Large ÷ its queries |")
    print("|---|---:|---:|---:|---:|")
    for name, (small, _) in results[0].items():
        large, queries = results[1][name]
        ratios = f"{large / small:.1f} | {large / queries:.1f}"
        print(f"| {name} | {small:.2f} | {large:.2f} | {ratios} |")


if __name__ == "__main__":
    main()
