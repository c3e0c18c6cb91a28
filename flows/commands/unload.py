"""Remove the rows that a file loaded, and plan again without them.

If the load replaced an earlier version of the same file, that version is restored.
"""

import argparse

from flows.options import RUNNING_FLAGS, add_settings, add_warehouse, inherited_settings, input_name
from flows.progress import run_flow


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "load",
        metavar="FILE",
        type=input_name,
        help="the file as it was loaded, or its number in `onhand status`",
    )
    add_warehouse(parser)
    add_settings(parser, RUNNING_FLAGS, inherited=True)


def execute(arguments: argparse.Namespace) -> None:
    parameters = {
        "name": arguments.load,
        "warehouse": str(arguments.warehouse),
        "settings": inherited_settings(arguments),
    }
    print(run_flow("flows.unload.unload", parameters, ["great_expectations"]))
