"""Try onhand on a synthetic garden shop: a plan, its backtest and the orders."""

import argparse

from flows.options import add_warehouse
from flows.progress import run_flow


def configure(parser: argparse.ArgumentParser) -> None:
    add_warehouse(parser, default="onhand-demo")


def execute(arguments: argparse.Namespace) -> None:
    parameters = {"warehouse": str(arguments.warehouse)}
    print(run_flow("flows.demo.demo", parameters, ["great_expectations"]))
