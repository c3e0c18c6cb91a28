"""Load what is new, then plan every item and publish."""

import argparse

from flows.options import add_inputs, add_settings, add_warehouse, refresh_parameters
from flows.progress import run_flow
from schemas.settings import resolve_settings
from warehouse.layout import Layout


def configure(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser, "demand history (with none, what is stored is planned)")
    add_warehouse(parser)
    add_settings(parser)


def execute(arguments: argparse.Namespace) -> None:
    parameters = refresh_parameters(arguments) | {"files": arguments.files}
    resolve_settings(parameters["settings"], parameters["config"])  # fails before a server starts
    # A later run may have nothing to do, and then checks nothing.
    is_first = not Layout(arguments.warehouse).published.exists()
    imports = ["great_expectations"] if is_first else []
    print(run_flow("flows.refresh.refresh", parameters, imports))
