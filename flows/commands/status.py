"""Show the last runs, the loads and the data's age.

Exits 1 if nothing is published, the last refresh went wrong, or --max-age or --max-data-age is
exceeded.
"""

import argparse
import json
from contextlib import suppress

from flows.options import add_warehouse


def configure(parser: argparse.ArgumentParser) -> None:
    add_warehouse(parser)
    parser.add_argument(
        "--max-age",
        type=float,
        metavar="HOURS",
        help="fail if no refresh has succeeded for this many hours",
    )
    parser.add_argument(
        "--max-data-age",
        type=float,
        metavar="DAYS",
        help="fail if the latest demand is more than this many days old",
    )
    parser.add_argument("--json", action="store_true", help="print JSON, for a monitor")


def execute(arguments: argparse.Namespace) -> int:
    from tasks.present.status import describe_health, health
    from warehouse.layout import Layout

    state = health(Layout(arguments.warehouse), arguments.max_age, arguments.max_data_age)
    with suppress(BrokenPipeError):  # a monitor may read only the first line
        print(json.dumps(state, indent=2) if arguments.json else describe_health(state))
    return 1 if state["problems"] else 0
