"""Show how an item's stock level was worked out."""

import argparse

from flows.options import add_warehouse


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("sku", metavar="SKU", help="the item's code")
    parser.add_argument(
        "--location", metavar="NAME", help="the item's location, if it is held at several"
    )
    add_warehouse(parser)


def execute(arguments: argparse.Namespace) -> None:
    from tasks.present.explain import explain
    from warehouse.layout import Layout

    print(explain(Layout(arguments.warehouse).published, arguments.sku, arguments.location))
