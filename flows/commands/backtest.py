"""Replay your own history, to see the service that each model would have delivered.

The later half of the history is replayed. Every review plans again from earlier periods only.
The published policies are left as they are.
"""

import argparse

from flows.options import add_settings, add_warehouse, inherited_settings
from flows.progress import run_flow
from schemas.settings.optimising import BACKTEST_TARGETS
from schemas.settings.running import RunSettings
from schemas.units import parse_target

_MOST_TARGETS = 12
_POLICY = ("review", "lead_time", "target", "measure", "shortage", "policy")


def configure(parser: argparse.ArgumentParser) -> None:
    add_warehouse(parser)
    parser.add_argument(
        "--targets",
        metavar="A,B,...",
        type=_targets,
        default=BACKTEST_TARGETS,
        help="more targets to try, or none "
        f"(default: {','.join(f'{target:g}' for target in BACKTEST_TARGETS)})",
    )
    add_settings(parser, {*_POLICY, *RunSettings.model_fields} - {"force"}, inherited=True)


def execute(arguments: argparse.Namespace) -> None:
    parameters = {
        "warehouse": str(arguments.warehouse),
        "settings": inherited_settings(arguments),
        "targets": arguments.targets,
    }
    print(run_flow("flows.backtest.backtest", parameters))


def _targets(text: str) -> tuple[float, ...]:
    parts = [] if text == "none" else text.replace(",", " ").split()
    if len(parts) > _MOST_TARGETS:
        raise argparse.ArgumentTypeError(f"give at most {_MOST_TARGETS}")
    try:
        return tuple(map(parse_target, parts))
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
