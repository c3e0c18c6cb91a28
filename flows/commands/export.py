"""Write the published levels to a plain file that an ERP can import."""

import argparse
import re

from flows.options import add_warehouse
from schemas.paths import absolute_path


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        type=absolute_path,
        help="the file to write: .csv, .txt or .xlsx",
    )
    parser.add_argument(
        "--erp",
        metavar="NAME",
        help="use the headers, units and reorder rule of sap, odoo (18), odoo-17, odoo-19 or "
        "erpnext",
    )
    parser.add_argument(
        "--column",
        metavar="FIELD=HEADER",
        action="append",
        default=[],
        help="a column and its header; repeat for each, in order (default: item and levels). "
        "With --erp, a further column",
    )
    parser.add_argument(
        "--moved-by",
        metavar="AMOUNT",
        type=_threshold,
        help="only levels that moved by more than this many units, or a share such as 10%%",
    )
    parser.add_argument(
        "--delimiter",
        choices=(",", ";", "|", "tab"),
        metavar="MARK",
        help="the field separator of a text file: a comma (the default), ';', '|' or tab",
    )
    add_warehouse(parser)


def execute(arguments: argparse.Namespace) -> None:
    from tasks.present.export_levels import export_levels
    from warehouse.layout import Layout

    published = Layout(arguments.warehouse).published
    delimiter = "\t" if arguments.delimiter == "tab" else arguments.delimiter
    options = arguments.column, arguments.moved_by, delimiter, arguments.erp
    print(export_levels(published, arguments.file, *options))


def _threshold(text: str) -> tuple[float, float]:
    """The threshold as (units, share). The one that was not given is zero."""
    if not (found := re.fullmatch(r"\s*(\d{1,15}(?:\.\d+)?)\s*(%?)\s*", text)):
        raise argparse.ArgumentTypeError(
            f"give units such as 5, or a share such as 10%, not {text!r}"
        )
    return (0.0, float(found[1]) / 100) if found[2] else (float(found[1]), 0.0)
