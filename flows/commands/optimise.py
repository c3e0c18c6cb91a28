"""Set every level for one fill rate or one stock budget over the whole catalogue.

Stock goes where it buys the most service, which favours cheap, steady items. With no goal, the
last run's target is taken as the catalogue's fill rate. The policy changes only with --keep.
"""

import argparse

from flows.options import (
    RUNNING_FLAGS,
    add_settings,
    add_warehouse,
    given_settings,
    inherited_settings,
)
from flows.progress import run_flow
from schemas.errors import UsageError
from schemas.settings.optimising import OptimiseSettings

EVERYDAY = ("catalogue_fill_rate", "catalogue_csl", "stock_budget")
_IMPORTS = ["great_expectations"]  # Needed to check a new plan.


def configure(parser: argparse.ArgumentParser) -> None:
    add_warehouse(parser)
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument(
        "--keep", action="store_true", help="make these levels the policy, now and in later runs"
    )
    choice.add_argument(
        "--drop", action="store_true", help="go back to planning each item for its own target"
    )
    names = {*OptimiseSettings.model_fields, *RUNNING_FLAGS}
    add_settings(parser, names, inherited=True)


def execute(arguments: argparse.Namespace) -> None:
    given = given_settings(arguments).keys()
    if arguments.drop and given & OptimiseSettings.model_fields.keys():
        raise UsageError(
            "--drop removes the catalogue's goal, so it takes no goal or minimum service level."
        )
    parameters = {"warehouse": str(arguments.warehouse), "settings": inherited_settings(arguments)}
    if arguments.drop:
        print(run_flow("flows.optimise.drop", parameters, _IMPORTS))
    else:
        parameters["keep"] = arguments.keep
        print(run_flow("flows.optimise.optimise", parameters, _IMPORTS * arguments.keep))
