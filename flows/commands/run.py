"""Load what is new, then plan every item and publish."""

import argparse

from flows.options import add_settings, add_warehouse, refresh_parameters
from flows.progress import run_flow
from schemas.secrets import hide_password


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="*",
        metavar="FILE",
        type=hide_password,
        help="demand history: a file, folder, glob or PostgreSQL URL. With none, plan what is stored",
    )
    parser.add_argument(
        "--items",
        metavar="FILE",
        type=hide_password,
        help="each item's own lead time, target, cost and so on",
    )
    add_warehouse(parser)
    add_settings(parser)


def execute(arguments: argparse.Namespace) -> None:
    inputs = {"files": arguments.files, "items": arguments.items}
    imports = ["great_expectations"] if any(inputs.values()) else []
    print(run_flow("flows.refresh.refresh", inputs | refresh_parameters(arguments), imports))
