"""Load what is new, then plan every item and publish."""

import argparse

from flows.options import add_settings, add_warehouse, refresh_parameters
from flows.progress import run_flow


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="*", metavar="FILE", help="demand history; with none, plan what is stored"
    )
    parser.add_argument(
        "--items", metavar="FILE", help="each item's own lead time, target, cost and so on"
    )
    add_warehouse(parser)
    add_settings(parser)


def execute(arguments: argparse.Namespace) -> None:
    inputs = {"files": arguments.files, "items": arguments.items}
    imports = ["great_expectations"] if any(inputs.values()) else []
    print(run_flow("flows.refresh.refresh", inputs | refresh_parameters(arguments), imports))
