"""Record the orders that were really placed, so that none is proposed again.

Running it twice records once. A line with the same item and order_id, or the same item and day,
corrects the earlier one. --as-of is the day of the orders, by default that of the proposals.
"""

import argparse
from contextlib import suppress

from flows.options import RUNNING_FLAGS, add_settings, add_warehouse, inherited_settings, input_name
from flows.progress import run_flow
from schemas.errors import OnhandError, UsageError
from schemas.inputs.decisions import DECISIONS_FILE
from schemas.paths import absolute_path
from schemas.settings import Settings

_SETTINGS = (
    *("as_of", "sku_column", "location_column", "column", "sheet", "encoding"),
    *("date_format", "decimal", *RUNNING_FLAGS),
)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=input_name, help=DECISIONS_FILE.help)
    parser.add_argument(
        "--output",
        metavar="FILE",
        type=absolute_path,
        help="a .csv or .xlsx file to write the purchase orders to, with their numbers",
    )
    add_warehouse(parser)
    add_settings(parser, _SETTINGS, inherited=True)


def execute(arguments: argparse.Namespace) -> None:
    from tasks.present.decisions_text import describe_decisions, write_purchase_orders
    from tasks.present.export import check_destination
    from tasks.present.order_files import shipments_beside
    from tasks.present.terminal import labelled
    from tasks.records.decision_file import record_file
    from warehouse.layout import Layout
    from warehouse.published import open_published
    from warehouse.records import has_uncopied_decisions, open_records

    layout, output = Layout(arguments.warehouse), arguments.output
    if output:
        check_destination(output, ".csv", ".xlsx")
        source = absolute_path(arguments.file).resolve()
        if source in (output.resolve(), shipments_beside(output).resolve()):
            raise UsageError(f"{source} is the file of decisions. Name another for --output.")
    # The rules that choose rows of the other files must not drop an order.
    settings = inherited_settings(arguments, with_files=True)
    settings = settings.model_copy(update={"include": (), "exclude": ()})
    with open_published(layout.published) as published, open_records(layout) as records:
        is_unpublished = has_uncopied_decisions(published, layout)
        decided, warnings = record_file(records, published, arguments.file, settings)
    is_unpublished |= (decided.lines["outcome"] != "repeated").any()
    lines = [*(("Warning", warning) for warning in warnings), *describe_decisions(decided)]
    try:
        lines += write_purchase_orders(decided, output) if output else ()
        lines += [("Published", _publish(arguments, settings))] if is_unpublished else ()
    except OnhandError as error:
        raise OnhandError(f"The decisions are recorded, and count. {error}") from None
    finally:
        print(labelled(lines))


def _publish(arguments: argparse.Namespace, settings: Settings) -> str:
    """A buyer waits for another run only if --lock-wait is given."""
    from warehouse.layout import Layout
    from warehouse.lock import LockedError, is_locked

    wait = settings.lock_wait if "lock_wait" in arguments else 0
    if wait or not is_locked(Layout(arguments.warehouse)):
        settings = settings.model_copy(update={"lock_wait": wait})
        parameters = {"warehouse": str(arguments.warehouse), "settings": settings}
        with suppress(LockedError):
            run_flow("flows.decide.publish_decisions", parameters)
            return "in the table decisions"
    return (
        "not yet, as another run is writing. The decisions count, and the next run publishes them"
    )
