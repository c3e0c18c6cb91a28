"""Replay your own history, to see the service that each model would have delivered.

The later half of the history is replayed. For a long history that is cut to the latest years, and
if need be to a sample of the items. Each review is planned from earlier periods only.
The published policies are left as they are. With costs, the periodic policies are compared too.
"""

import argparse

from flows.options import RUNNING_FLAGS, add_settings, add_warehouse, checked_by, inherited_settings
from flows.progress import run_flow
from schemas.settings.optimising import BACKTEST_TARGETS
from schemas.units import parse_targets

_POLICY = ("review", "lead_time", "target", "measure", "shortage", "policy")
_COSTS = ("objective", "holding_cost", "shortage_cost", "order_cost", "service_floor")


def configure(parser: argparse.ArgumentParser) -> None:
    add_warehouse(parser)
    parser.add_argument(
        "--targets",
        metavar="A,B,...",
        type=checked_by(parse_targets),
        default=BACKTEST_TARGETS,
        help="further service targets to try, or 'none' "
        f"(default: {','.join(f'{target:g}' for target in BACKTEST_TARGETS)})",
    )
    parser.add_argument(
        "--optimise",
        action="store_true",
        help="also replay one target for the whole catalogue, to see what it would have saved",
    )
    parser.add_argument(
        "--promotions",
        choices=("known", "unknown"),
        help="whether the replay is told of promotions in advance (default: as the live plan is, "
        "which is only for items with a promotion listed ahead in --events)",
    )
    parser.add_argument(
        "--full",
        action="store_true",
        help="replay every item over the later half of the history, however long that takes",
    )
    names = {*_POLICY, *_COSTS, "min_fill_rate", "min_csl", *RUNNING_FLAGS}
    add_settings(parser, names, inherited=True)


def execute(arguments: argparse.Namespace) -> None:
    parameters = {
        "warehouse": str(arguments.warehouse),
        "settings": inherited_settings(arguments),
        "targets": arguments.targets,
        "optimise": arguments.optimise,
        "promotions": arguments.promotions,
        "full": arguments.full,
    }
    print(run_flow("flows.backtest.backtest", parameters))
