"""Propose what to order now, from today's stock."""

import argparse
from pathlib import Path

from flows.options import RUNNING_FLAGS, add_settings, add_warehouse, inherited_settings, input_name
from flows.progress import run_flow
from schemas.errors import UsageError

_DEFAULT_OUTPUT = "orders.csv"
_SETTINGS = (
    *("sku_column", "location_column", "sheet", "decimal", "encoding"),
    "max_rejected",
    *RUNNING_FLAGS,
)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--stock",
        metavar="FILE",
        required=True,
        type=input_name,
        help="each item's sku and on_hand; optionally location, on_order and backorders",
    )
    parser.add_argument(
        "--output",
        metavar="FILE",
        type=lambda text: Path(text).expanduser().absolute(),
        help=f"a .csv or .xlsx file to write (default: {_DEFAULT_OUTPUT} in the warehouse folder)",
    )
    add_warehouse(parser)
    add_settings(parser, _SETTINGS, inherited=True)


def execute(arguments: argparse.Namespace) -> None:
    from tasks.present.export import check_destination

    settings = inherited_settings(arguments)
    output = arguments.output or arguments.warehouse / _DEFAULT_OUTPUT
    check_destination(output, ".csv", ".xlsx")
    if output.resolve() == Path(arguments.stock).expanduser().resolve():
        raise UsageError(f"{output} is the stock file. Name another file with --output.")
    parameters = {
        "stock": arguments.stock,
        "output": str(output),
        "warehouse": str(arguments.warehouse),
        "settings": settings,
    }
    print(run_flow("flows.orders.orders", parameters, ["great_expectations"]))
