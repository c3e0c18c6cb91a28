"""Refresh on a schedule, and whenever a file lands in an inbox folder.

Serves two Prefect deployments until it is stopped. It uses the server at PREFECT_API_URL if
that is set, and otherwise starts one on 127.0.0.1.
"""

import argparse
import re
from pathlib import Path

from flows.options import add_inputs, add_settings, add_warehouse, refresh_parameters
from flows.server import prefect_server
from schemas.errors import UsageError
from schemas.secrets import is_postgres_url


def configure(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser, "demand to read again on every refresh")
    add_warehouse(parser)
    add = parser.add_argument
    add("--inbox", metavar="DIR", help="the folder to watch (default: inbox, in the warehouse)")
    add("--cron", default="0 5 * * *", help="when to refresh (default: '0 5 * * *', daily at 5)")
    add("--timezone", default="UTC", metavar="ZONE", help="such as Europe/Madrid (default: UTC)")
    add("--port", type=int, default=4200, metavar="N", help="of a local server (default: 4200)")
    add("--name", help="tells warehouses on one server apart (default: the folder's name)")
    add_settings(parser)


def execute(arguments: argparse.Namespace) -> None:
    if not 0 <= arguments.port < 65536:
        raise UsageError(f"--port can't be {arguments.port}: give 1 to 65535, or 0 for any.")
    inbox = Path(arguments.inbox or arguments.warehouse / "inbox").expanduser().absolute()
    parameters = refresh_parameters(arguments) | {
        "files": [_absolute(name) for name in arguments.files],
        "items": arguments.items and _absolute(arguments.items),
        "inbox": str(inbox),
    }
    name = re.sub(r"[^\w.-]+", "-", arguments.name or arguments.warehouse.name)

    from flows.deployments import checked_schedule
    from warehouse.layout import Layout

    schedule = checked_schedule(arguments.cron, arguments.timezone)
    with prefect_server(home=Layout(arguments.warehouse).prefect_home, port=arguments.port) as api:
        from flows.serving import serve

        serve(name, parameters, schedule, api)


def _absolute(name: str) -> str:
    return name if is_postgres_url(name) else str(Path(name).expanduser().absolute())
