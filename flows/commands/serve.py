"""Refresh on a schedule, and whenever a file lands in an inbox folder.

Serves two Prefect deployments until it is stopped. It uses the server at PREFECT_API_URL if
that is set, and otherwise starts one on 127.0.0.1.
"""

import argparse
import re
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from flows.commands.app import check_port, serving_app
from flows.commands.run import checked_settings
from flows.options import (
    add_refresh_inputs,
    add_settings,
    refresh_parameters,
)
from flows.server import prefect_server
from schemas.errors import UsageError
from schemas.paths import absolute_path
from schemas.settings import flag_of
from schemas.settings.files import located
from schemas.settings.running import NEVER_INHERITED


def configure(parser: argparse.ArgumentParser) -> None:
    add_refresh_inputs(parser, "demand to read again on every refresh")
    add = parser.add_argument
    add("--inbox", metavar="DIR", help="the folder to watch (default: inbox, in the warehouse)")
    add(
        "--cron", default="0 5 * * *", help="when to refresh (default: '0 5 * * *', daily at 05:00)"
    )
    add(
        "--timezone",
        default="UTC",
        metavar="ZONE",
        help="the schedule's time zone, such as Europe/Madrid (default: UTC)",
    )
    add(
        "--port",
        type=int,
        default=4200,
        metavar="N",
        help="the local server's port (default: 4200)",
    )
    add("--name", help="this warehouse's name on the Prefect server (default: its folder's name)")
    add("--app-port", type=int, metavar="N", help="also serve the app, on this port of 127.0.0.1")
    add_settings(parser)


def execute(arguments: argparse.Namespace) -> None:
    check_port("--port", arguments.port)
    inbox = absolute_path(arguments.inbox or arguments.warehouse / "inbox")
    parameters: dict[str, Any] = refresh_parameters(arguments) | {
        "files": [located(name, Path.cwd()) for name in arguments.files],
        "inbox": str(inbox),
    }
    settings = checked_settings(parameters)
    for setting in NEVER_INHERITED:
        if getattr(settings, setting):
            raise UsageError(
                f"{flag_of(setting)} is for one run, and `serve` would apply it to every run. "
                "Give it to `onhand run` once."
            )
    name = re.sub(r"[^\w.-]+", "-", arguments.name or arguments.warehouse.name)

    from flows.deployments import checked_schedule
    from warehouse.database import require_usable_path
    from warehouse.layout import Layout

    require_usable_path(arguments.warehouse)
    schedule = checked_schedule(arguments.cron, arguments.timezone)
    home = Layout(arguments.warehouse).prefect_home
    app = serving_app(arguments.warehouse, "--app-port", arguments.app_port)
    with (
        nullcontext() if arguments.app_port is None else app,
        prefect_server(home=home, port=arguments.port) as local_server,
    ):
        from flows.serving import serve

        serve(name, parameters, schedule, local_server)
