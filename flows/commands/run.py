"""Load what is new, then plan every item and publish. With --stock, propose orders too."""

import argparse
from typing import Any

from flows.options import (
    add_refresh_inputs,
    add_settings,
    refresh_parameters,
)
from flows.progress import run_flow
from schemas.errors import UsageError
from schemas.inputs import STOCK_FILE
from schemas.settings import Settings, flag_of, resolve_settings
from schemas.settings.ordering import OrderSettings
from warehouse.layout import Layout


def configure(parser: argparse.ArgumentParser) -> None:
    add_refresh_inputs(parser, "demand history (with none, the stored history is planned again)")
    add_settings(parser)


def checked_settings(parameters: dict[str, Any]) -> Settings:
    """Check the settings, so that a mistake is reported before a server is started."""
    settings = resolve_settings(parameters["settings"], parameters["config"])
    for name in ("open_orders", *OrderSettings.model_fields):
        if parameters["settings"].get(name) and not settings.files_of(STOCK_FILE):
            raise UsageError(f"{flag_of(name)} is for orders, which need --stock FILE as well.")
    return settings


def execute(arguments: argparse.Namespace) -> None:
    parameters = refresh_parameters(arguments) | {"files": arguments.files}
    checked_settings(parameters)
    # A later run may have nothing to do, and then has no need of Great Expectations.
    is_first = not Layout(arguments.warehouse).published.exists()
    imports = ["great_expectations"] if is_first else []
    print(run_flow("flows.refresh.refresh", parameters, imports))
