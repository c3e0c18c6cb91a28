"""Rebuild the report from the published tables, and optionally a workbook of the policies."""

import argparse
from pathlib import Path

from flows.options import add_warehouse
from schemas.paths import absolute_path

_DEFAULT_WORKBOOK = "policies.xlsx"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--xlsx",
        metavar="FILE",
        nargs="?",
        const=True,
        type=absolute_path,
        help="also write every policy to this workbook "
        f"(default: {_DEFAULT_WORKBOOK} in the warehouse folder)",
    )
    add_warehouse(parser)


def execute(arguments: argparse.Namespace) -> None:
    from tasks.present.export import check_destination, export_policies
    from tasks.present.report import write_report
    from tasks.present.terminal import labelled, shown
    from warehouse.layout import Layout

    published = Layout(arguments.warehouse).published
    workbook = arguments.warehouse / _DEFAULT_WORKBOOK if arguments.xlsx is True else arguments.xlsx
    if isinstance(arguments.xlsx, Path):
        check_destination(workbook, ".xlsx")
    lines = [("Report", shown(write_report(published)))]
    if workbook:
        export_policies(published, workbook)
        lines.append(("Workbook", shown(workbook)))
    print(labelled(lines))
