"""Propose what to order now, from today's stock."""

import argparse

from flows.options import (
    RUNNING_FLAGS,
    add_file_flags,
    add_settings,
    add_warehouse,
    inherited_settings,
)
from flows.progress import run_flow
from schemas.errors import UsageError
from schemas.inputs import FRESH_KINDS, STOCK_FILE
from schemas.inputs.open_orders import OPEN_ORDERS_FILE
from schemas.paths import absolute_path
from schemas.settings.ordering import DEFAULT_OUTPUT

EVERYDAY = ("plan",)
_SETTINGS = (
    *("sku_column", "location_column", "sheet", "encoding"),
    *("date_format", "decimal", "blank_cells"),
    *("column", "include", "exclude", "max_rejected", "as_of"),
    *("plan", "plan_simulations", "top_up_stopped", "max_stock_age"),
    *RUNNING_FLAGS,
)


def configure(parser: argparse.ArgumentParser) -> None:
    add_file_flags(parser, FRESH_KINDS)
    parser.add_argument(
        "--output",
        metavar="FILE",
        type=absolute_path,
        help=f"a .csv or .xlsx file to write (default: {DEFAULT_OUTPUT} in the warehouse folder)",
    )
    add_warehouse(parser)
    add_settings(parser, _SETTINGS, inherited=True)


def execute(arguments: argparse.Namespace) -> None:
    from tasks.ingest.inbox import newest
    from tasks.present.order_files import orders_destination

    settings = inherited_settings(arguments, with_files=True)
    if not (stock := newest(settings, STOCK_FILE, settled=False)):
        raise UsageError("Name today's stock with --stock FILE, or as stock in the config file.")
    output = orders_destination(settings, arguments.warehouse, arguments.output)
    parameters = {
        "stock": stock,
        "output": str(output),
        "warehouse": str(arguments.warehouse),
        "settings": settings,
        "open_orders": newest(settings, OPEN_ORDERS_FILE, settled=False),
    }
    print(run_flow("flows.orders.orders", parameters, ["great_expectations"]))
