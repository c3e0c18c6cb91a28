"""An order's arithmetic, from the shelf to the quantity, for the report and the app."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from tasks.present.figures import quantity


class Step(NamedTuple):
    sign: str  # +, − or =. Empty for a figure that starts a sum
    label: str
    units: float


def order_steps(line: dict[str, Any]) -> list[Step]:
    """From a row of the query `order_arithmetic`. Empty if the item's stock is not known."""
    if line["position"] is None or line["needed"] is None:
        return []
    return [*_position(line), *_need(line), *_quantity(line)]


def _position(line: dict[str, Any]) -> Iterator[Step]:
    yield Step("", "On hand", line["on_hand"])
    yield Step("+", "On order", line["on_order"])
    for name, label in (("reserved", "Reserved"), ("backorders", "Owed to customers")):
        if line[name]:
            yield Step("−", label, line[name])
    yield Step("=", "Stock position", line["position"])
    if line["echelon_position"] is not None:
        yield Step("+", "Counted at its stores", line["echelon_position"] - line["position"])
        yield Step("=", "Position with its stores", line["echelon_position"])


def _need(line: dict[str, Any]) -> Iterator[Step]:
    position = line["position"] if line["echelon_position"] is None else line["echelon_position"]
    level, point = line["order_up_to"], line["reorder_point"]
    if point is not None:
        yield Step("", "Reorder point", point)
    if level is not None:
        yield Step("", "Level to order up to", level)
    if level is not None and 0 < level - position <= line["needed"] < level - position + 1:
        label = "Needed: the level less the position"
    elif line["needed"] == 0 and position > (level - 1 if point is None else point):
        label = "Needed: the position is high enough"
    elif level is None:
        label = "Needed: whole order quantities, to pass the reorder point"
    else:
        label = "Needed, given when deliveries arrive and what can still be sold"
    yield Step("=", label, line["needed"])


def _quantity(line: dict[str, Any]) -> Iterator[Step]:
    rounded, added = line["excess"] or 0, line["added"] or 0
    if rounded:
        terms = [
            text.format(quantity(line[name]))
            for name, text in (("pack_size", "packs of {}"), ("min_order", "a minimum of {}"))
            if (line[name] or 0) > 1
        ]
        yield Step("+", f"To make {' and '.join(terms) or 'whole units'}", rounded)
    if added:
        yield Step("+", "To reach the supplier's minimum", added)
    if (held_back := line["needed"] + rounded + added - line["quantity"]) > 0:
        yield Step("−", "Held back", held_back)
    yield Step(
        "=", "Proposed shipment" if line["is_shipped"] else "Proposed order", line["quantity"]
    )
