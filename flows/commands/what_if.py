"""Show what another target, lead time, demand or stock value would give. Nothing is changed.

The values given here override the item file's. The answer is that of a run with the same changes.
"""

import argparse

from flows.options import add_warehouse, checked_by
from schemas.scenario import PARSERS, Scenario
from schemas.settings import flag_of
from schemas.settings.rules import where_of

_CHANGES: dict[str, tuple[str, str]] = {
    "target": ("SHARE", "the service to reach, such as 98%"),
    "lead_time": (
        "L",
        "a number of periods, a time such as '10 days', or a multiple of each item's own: x2",
    ),
    "review": ("R", "the review period, written in the same ways"),
    "demand": ("CHANGE", "a change of the forecast, such as +10%"),
    "stock_value": (
        "CHANGE",
        "the best service for this change in the value of stock, such as -15%, or for this value",
    ),
}


def configure(parser: argparse.ArgumentParser) -> None:
    for name, (metavar, text) in _CHANGES.items():
        read, shown = checked_by(PARSERS[name]), text.replace("%", "%%")
        parser.add_argument(flag_of(name), type=read, metavar=metavar, help=shown)
    parser.add_argument(
        "--where",
        metavar="COLUMN=A,B",
        action="append",
        default=[],
        type=checked_by(lambda pair: where_of([pair]) and pair),
        help="only the items with these values in a column of the item file, or as location, "
        "pattern, volume_class or value_class. Repeatable",
    )
    parser.add_argument("--json", action="store_true", help="print JSON, with unrounded numbers")
    add_warehouse(parser)


def execute(arguments: argparse.Namespace) -> None:
    from tasks.planning.what_if import what_if
    from tasks.present.what_if_text import as_json, as_text
    from warehouse.layout import Layout

    changes = {name: getattr(arguments, name) for name in _CHANGES}
    scenario = Scenario(where_of(arguments.where), **changes)
    answer = what_if(Layout(arguments.warehouse).published, scenario)
    print(as_json(answer) if arguments.json else as_text(answer))
