"""The `onhand` command."""

import argparse
import io
import os
import pkgutil
import re
import sys
import time
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from flows import commands
from flows.commands import run
from flows.help import add_help
from flows.options import config_file
from flows.shutdown import INTERRUPTED, INTERRUPTED_STATUS
from schemas.errors import OnhandError, UsageError


def main(argv: Sequence[str] | None = None) -> int:
    """Returns 0 if the work was done, 1 if data was refused or it failed, 2 for wrong usage."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A terminal or scheduler that isn't UTF-8 can't show every item code.
        sys.stdout.reconfigure(errors="backslashreplace")
    arguments = build_parser().parse_args(_with_falls_attached(argv))
    # Progress is shown in place of Prefect's log, which still goes to the server.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    os.environ.setdefault("PREFECT_INTERNAL_LOGGING_LEVEL", "CRITICAL")
    status, started = 0, time.time()
    try:
        status = arguments.execute(arguments) or 0
        sys.stdout.flush()
    except OnhandError as error:
        print(f"onhand: {error}", file=sys.stderr)
        if arguments.execute is run.execute:
            _record_failure(arguments, error, started)
        return error.exit_status
    except KeyboardInterrupt:
        print(INTERRUPTED, file=sys.stderr)
        return INTERRUPTED_STATUS
    except BrokenPipeError:  # such as `onhand ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return status


def _with_falls_attached(argv: Sequence[str] | None) -> list[str]:
    """Turn `--demand -10%` into `--demand=-10%`, since argparse would take `-10%` for a flag."""
    words: list[str] = []
    for word in sys.argv[1:] if argv is None else argv:
        if re.fullmatch(r"-[\d.,]+ ?%", word) and words and re.fullmatch(r"--[a-z-]+", words[-1]):
            words[-1] += f"={word}"
        else:
            words.append(word)
    return words


def _record_failure(arguments: argparse.Namespace, error: OnhandError, started: float) -> None:
    """Let `onhand status` show a refresh that failed before its flow started, as under cron.

    A mistyped flag is not recorded.
    """
    from warehouse.failure import note_unless_recorded
    from warehouse.layout import Layout
    from warehouse.lock import is_locked

    config, layout = config_file(arguments), Layout(arguments.warehouse)
    is_bad_flag = isinstance(error, UsageError) and not (config and Path(config).name in str(error))
    if layout.journal.exists() and not is_bad_flag and not is_locked(layout):
        note_unless_recorded(layout, str(error), started)


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="onhand",
        description="How much of each item to hold, and what service that will really give.",
        epilog="`onhand COMMAND --help` shows a command's everyday options, and --help-all shows "
        "every one. The exit status is 0 on success, 1 if data was refused or the run failed, "
        "and 2 for wrong usage.",
    )
    parser.add_argument("--version", action="version", version=f"onhand {version('onhand')}")
    parser.add_argument("--help-all", action="help", help=argparse.SUPPRESS)
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for found in pkgutil.iter_modules(commands.__path__):
        module = import_module(f"{commands.__name__}.{found.name}")
        description = module.__doc__ or ""
        # If flags could be abbreviated, any new flag might make a script's abbreviation ambiguous.
        subparser = subparsers.add_parser(
            found.name.replace("_", "-"),
            help=description.splitlines()[0],
            description=description,
            allow_abbrev=False,
            add_help=False,
        )
        module.configure(subparser)
        add_help(subparser, getattr(module, "EVERYDAY", ()))
        subparser.set_defaults(execute=module.execute)
    return parser
