"""Load what is new, then plan every item and publish."""

import argparse

from flows.options import add_inputs, add_settings, add_warehouse, refresh_parameters
from flows.progress import run_flow


def configure(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser, "demand history (with none, what is stored is planned)")
    add_warehouse(parser)
    add_settings(parser)


def execute(arguments: argparse.Namespace) -> None:
    inputs = {"files": arguments.files, "items": arguments.items}
    imports = ["great_expectations"] if any(inputs.values()) else []
    print(run_flow("flows.refresh.refresh", inputs | refresh_parameters(arguments), imports))
