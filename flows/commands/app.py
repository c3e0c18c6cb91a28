"""Serve the pages on which a buyer reviews, changes and places the orders.

It reads the published tables, and keeps working during a refresh. On any address but this
machine's own, it needs a password in the environment variable ONHAND_APP_PASSWORD.
"""

import argparse
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from flows.options import add_warehouse
from flows.shutdown import let_ctrl_c_end_waits
from schemas.errors import OnhandError, UsageError

_PASSWORD = "ONHAND_APP_PASSWORD"
_OWN_ADDRESS, _DEFAULT_PORT = "127.0.0.1", 8400


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port",
        type=int,
        default=_DEFAULT_PORT,
        metavar="N",
        help=f"the port, or 0 for any (default: {_DEFAULT_PORT})",
    )
    parser.add_argument(
        "--host",
        default=_OWN_ADDRESS,
        metavar="ADDRESS",
        help=f"the address to listen on (default: {_OWN_ADDRESS}). Any that other machines can "
        f"reach needs {_PASSWORD}",
    )
    add_warehouse(parser)


def execute(arguments: argparse.Namespace) -> None:
    with (
        suppress(KeyboardInterrupt),
        serving_app(arguments.warehouse, "--port", arguments.port, arguments.host) as server,
    ):
        let_ctrl_c_end_waits()
        print("Serving. Press Ctrl-C to stop.", flush=True)
        server.join()
        raise OnhandError("The app's server has stopped. Start `onhand app` again.")


def check_port(flag: str, port: int) -> None:
    if not 0 <= port < 65536:
        raise UsageError(f"{flag} can't be {port}: give 1 to 65535, or 0 for any.")


@contextmanager
def serving_app(
    warehouse: Path, port_flag: str, port: int, host: str = _OWN_ADDRESS
) -> Iterator[threading.Thread]:
    """Serve the app on a thread, and print its address."""
    check_port(port_flag, port)

    from tasks.present.app.guard import is_own_machine
    from tasks.present.app.server import running_app

    # Taken out of the environment, so that no run that `serve` starts inherits it.
    password = os.environ.pop(_PASSWORD, None) or None
    if not (password or is_own_machine(host)):
        raise UsageError(
            f"With --host {host}, anyone who can reach this machine could place orders. "
            f"Set a password in the environment variable {_PASSWORD}."
        )
    with running_app(warehouse, host, port, password, port_flag) as (address, server):
        print(f"App         {address}", flush=True)
        yield server
