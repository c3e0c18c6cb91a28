"""A plan's levels in the headers, units and reorder rule of an ERP.

docs/how-to/erp.md names the source of each rule.

Every policy that an ERP can follow is one rule: at a stock position at or below `point`, order the
fewest multiples of `multiple` that reach `level`. Each ERP gets the figures that make its own rule
do the same.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import polars as pl

from schemas.errors import UsageError

_POINT, _LEVEL, _MULTIPLE = pl.col("point"), pl.col("level"), pl.col("multiple")
_DAYS, _MIN_ORDER = pl.col("lead_time_days"), pl.col("min_order")
_LOCATION = pl.col("location")
# These ERPs order only below their minimum, and onhand orders at its reorder point too.
_MINIMUM = _POINT + 1


class Caveat(NamedTuple):
    """What to tell the user about some items. The text follows their number."""

    label: str
    items: pl.Expr
    text: str


class ErpFile(NamedTuple):
    """The columns by their headers, of which the first two are the item and its location."""

    columns: dict[str, pl.Expr]
    rule: str
    caveats: tuple[Caveat, ...]


@dataclass(frozen=True)
class Erp:
    #: From whether the plan orders in fixed lots, to its file.
    file: Callable[[bool], ErpFile]
    needs_location: bool = True
    #: Whether an item's locations are one record, which an import replaces whole.
    nests_locations: bool = False


def with_rule(items: pl.DataFrame) -> pl.DataFrame:
    """Add `point`, `level` and `multiple` to the rows of the query `erp_levels`."""
    pack, lot = pl.col("pack_size").fill_null(1), pl.col("order_quantity")
    point, level = pl.col("reorder_point"), pl.col("order_up_to")
    # Lots of Q until the position is above s. An item with no demand has s = Q = 0.
    level = pl.coalesce(level, pl.when(lot > 0).then(point + 1).otherwise(0))
    return items.with_columns(
        # A position of S needs no order, so s = S means the same as s = S − 1.
        point=pl.min_horizontal(point, level - 1),
        level=level,
        multiple=pl.when(lot > 0).then(_rounded_up(lot, pack)).otherwise(pack),
    )


def _rounded_up(units: pl.Expr, multiple: pl.Expr) -> pl.Expr:
    """The fewest multiples that hold both the units and the minimum order."""
    return -(-pl.max_horizontal(units, _MIN_ORDER) // multiple) * multiple


def _sap(in_lots: bool) -> ErpFile:
    columns = {
        "MATNR": pl.col("sku"),
        "WERKS": _LOCATION,
        "MINBE": _MINIMUM,
        "MABST": _LEVEL,
        "PLIFZ": _DAYS,
    }
    if in_lots:
        lot = pl.when(_LEVEL > 0).then(_MULTIPLE).otherwise(0)
        # A fixed lot takes no notice of the maximum, so give the highest position that it reaches.
        columns |= {"MABST": pl.max_horizontal(_POINT + lot, 0), "BSTFE": lot}
    has_terms = ((pl.col("pack_size") > 1) | (_MIN_ORDER > 1)) & (not in_lots)
    return ErpFile(
        columns,
        "SAP orders only below MINBE, so that is one above the reorder point. Use MRP type VB "
        f"with lot size {'FX' if in_lots else 'HB'}.",
        (
            Caveat(
                "Note",
                has_terms,
                "with a pack or a minimum order, which SAP must have as BSTRF and BSTMI",
            ),
        ),
    )


def _odoo(release: int, in_lots: bool) -> ErpFile:
    columns = {
        "product_id": pl.col("sku"),
        "location_id": _LOCATION,
        "product_min_qty": _MINIMUM,
        "product_max_qty": _LEVEL,
        "qty_multiple": _MULTIPLE,
    }
    caveats = [
        Caveat(
            "Warning",
            _rounded_up(_LEVEL - _POINT, _MULTIPLE) >= _LEVEL - _POINT + _MULTIPLE,
            "with a minimum order that Odoo's rule doesn't hold, so it may order fewer",
        )
    ]
    if release == 18:
        # Rounding down from here gives the same order as rounding up from the level.
        columns["product_max_qty"] = pl.when(_LEVEL > 0).then(_LEVEL + _MULTIPLE - 1).otherwise(0)
        text = (
            "with the maximum raised, because Odoo 18 rounds orders down to whole multiples. "
            "Odoo 17 and 19 would hold more than planned: use --erp odoo-17 or odoo-19 for those"
        )
        caveats.append(Caveat("Note", _MULTIPLE > 1, text))
    if release == 19:
        del columns["qty_multiple"]
        text = (
            "ordered in multiples, which Odoo 19 takes only as a packaging. Set each rule's "
            f"Multiple to one of {'order_quantity' if in_lots else 'pack_size'} units"
        )
        caveats.append(Caveat("Warning", _MULTIPLE > 1, text))
    rule = "Odoo orders only below the minimum, so that is one above the reorder point."
    return ErpFile(columns, rule, tuple(caveats))


def _erpnext(in_lots: bool) -> ErpFile:
    is_first, is_stocked = pl.col("sku").is_first_distinct(), _LEVEL > 0
    quantity = _rounded_up(_LEVEL - _POINT, _MULTIPLE)
    columns = {
        "item_code": pl.when(is_first).then("sku"),
        "reorder_levels.warehouse": _LOCATION,
        "reorder_levels.warehouse_reorder_level": pl.when(is_stocked).then(_POINT).otherwise(0),
        "reorder_levels.warehouse_reorder_qty": pl.when(is_stocked).then(quantity).otherwise(0),
        "reorder_levels.material_request_type": pl.lit("Purchase"),
        "lead_time_days": pl.when(is_first).then(_DAYS.max().over("sku")),
    }
    text = (
        "whose rule ERPNext can't follow exactly, since it has no maximum. Below the reorder level "
        "it may order less than the plan, so service may be lower. --policy sq is nearest to its "
        "rule"
    )
    return ErpFile(
        columns,
        "At or below the reorder level, ERPNext orders the reorder quantity, or the shortfall if "
        "that is more. An import replaces all of an item's reorder rows.",
        (Caveat("Warning", is_stocked & (not in_lots), text),),
    )


_ODOO = {n: Erp(partial(_odoo, n), needs_location=False) for n in (17, 18, 19)}
ERPS = {
    "sap": Erp(_sap),
    # The file for Odoo 18 is the only one that leaves no release short of stock.
    "odoo": _ODOO[18],
    **{f"odoo-{release}": erp for release, erp in _ODOO.items()},
    "erpnext": Erp(_erpnext, nests_locations=True),
}


def erp_named(name: str) -> Erp:
    if name.lower() not in ERPS:
        raise UsageError(
            f"--erp can't be {name!r}: give one of {', '.join(ERPS)}. For another system, name "
            "the columns with --column."
        )
    return ERPS[name.lower()]


def erp_with_header(headers: Iterable[str]) -> tuple[str, list[str]] | None:
    """The first ERP that has some of these headers for its figures, and which they are."""
    for name, erp in ERPS.items():
        own = {
            header.rpartition(".")[2].casefold()
            for in_lots in (False, True)
            for header in list(erp.file(in_lots).columns)[2:]
        }
        if found := [header for header in headers if header.rpartition(".")[2].casefold() in own]:
            return name, found
    return None
