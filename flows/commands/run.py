"""Load what is new, then plan every item and publish."""

import argparse

from flows.options import add_inputs, add_settings, add_warehouse, refresh_parameters
from flows.progress import run_flow
from schemas.inputs import KEPT_KINDS
from schemas.settings import resolve_settings


def configure(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser, "demand history (with none, what is stored is planned)")
    add_warehouse(parser)
    add_settings(parser)


def execute(arguments: argparse.Namespace) -> None:
    parameters = refresh_parameters(arguments) | {"files": arguments.files}
    named = resolve_settings(parameters["settings"], parameters["config"]).files_of(*KEPT_KINDS)
    imports = ["great_expectations"] if arguments.files or named else []
    print(run_flow("flows.refresh.refresh", parameters, imports))
