"""The columns of each kind of input file."""

from dataclasses import dataclass
from typing import Literal

ValueKind = Literal["code", "text", "date", "number", "flag", "target", "duration"]


@dataclass(frozen=True)
class InputColumn:
    name: str
    kind: ValueKind
    required: bool = False


@dataclass(frozen=True)
class InputKind:
    name: str
    columns: tuple[InputColumn, ...]


_KEY = (InputColumn("sku", "code", required=True), InputColumn("location", "code"))

DEMAND_FILE = InputKind(
    "demand",
    (
        *_KEY,
        InputColumn("date", "date", required=True),
        InputColumn("quantity", "number", required=True),
        InputColumn("in_stock", "flag"),
    ),
)

ITEM_FILE = InputKind(
    "items",
    (
        *_KEY,
        InputColumn("description", "text"),
        InputColumn("review", "duration"),
        InputColumn("lead_time", "duration"),
        InputColumn("target", "target"),
        InputColumn("unit_cost", "number"),
        InputColumn("min_order", "number"),
        InputColumn("pack_size", "number"),
        InputColumn("order_quantity", "number"),
        InputColumn("current_level", "number"),
        InputColumn("launch_date", "date"),
    ),
)

STOCK_FILE = InputKind(
    "stock",
    (
        *_KEY,
        InputColumn("on_hand", "number", required=True),
        InputColumn("on_order", "number"),
        InputColumn("backorders", "number"),
    ),
)
