"""Each item's costs in money, from the item file and the settings."""

import polars as pl

from onhand.policies.terms import COSTS
from onhand.registry import policy_named
from schemas.errors import UsageError
from schemas.settings import Settings, flag_of
from schemas.units import parse_cost
from tasks.runtime.findings import counted, listed_items
from warehouse.database import Database

_COLUMNS = (*COSTS, *(f"{name}_unit" for name in COSTS), "unit_cost", "periods_per_year")
#: An expression over `items`: the money that an expired unit costs. Null with no cost to go by.
WASTE_COST = (
    pl.when(pl.col("waste_cost_unit") == "percent")
    .then(pl.col("waste_cost") * pl.col("unit_cost") / 100)
    .otherwise(pl.coalesce("waste_cost", "unit_cost"))
)


def costs_in_money(settings: Settings) -> dict[str, pl.Expr]:
    """Expressions over `items`. A cost given as a percentage is null if there is no unit cost."""
    costs = {}
    for name in COSTS:
        given = getattr(settings, name)
        default = (None, None) if given is None else parse_cost(given)
        amount = pl.col(name).fill_null(pl.lit(default[0], pl.Float64))
        unit = pl.col(f"{name}_unit").fill_null(pl.lit(default[1], pl.String))
        share = pl.col("unit_cost") / 100
        if name == "holding_cost":
            share /= pl.col("periods_per_year")
        costs[name] = amount * pl.when(unit == "percent").then(share).otherwise(1.0)
    return costs


def _read_costs(database: Database, settings: Settings) -> pl.DataFrame:
    """The cost columns of `items`, and each cost in money as `<name>_in_money`."""
    items = database.run_text(f"SELECT sku, location, {', '.join(_COLUMNS)} FROM items")
    return items.with_columns(**{f"{n}_in_money": c for n, c in costs_in_money(settings).items()})


def has_costs(database: Database, settings: Settings) -> bool:
    """Whether any item has both a holding and a shortage cost."""
    items = _read_costs(database, settings)
    return (items["holding_cost_in_money"] + items["shortage_cost_in_money"]).count() > 0


def require_costs(database: Database, settings: Settings) -> None:
    """Under the cost objective, refuse an item that can't be priced. No cost has a default."""
    if settings.objective != "cost":
        if policy_named(settings.policy).sizes_orders:
            _require_holding_costs(_read_costs(database, settings), settings)
        return
    items = _read_costs(database, settings)
    for name in COSTS:
        money = pl.col(f"{name}_in_money")
        is_given = pl.col(name).is_not_null() | (getattr(settings, name) is not None)
        if name != "order_cost":
            remedy = f"Give {flag_of(name)}, or a {name} column in the item file."
            _refuse(items.filter(~is_given), f"no {name}", remedy)
        remedy = f"Give each a unit_cost in the item file, or its {name} as money."
        cause = f"{name} as a percentage, but no unit_cost"
        _refuse(items.filter(is_given, money.is_null()), cause, remedy)
    query = "SELECT sku, location, unit_cost, waste_cost, waste_cost_unit FROM items"
    perishable = database.run_text(f"{query} WHERE shelf_life > 0 ORDER BY item_no")
    remedy = "Give each a unit_cost in the item file, or a waste_cost as money."
    _refuse(perishable.filter(WASTE_COST.is_null()), "a shelf_life, but no waste_cost", remedy)
    remedy = "Stock that is free to hold has no cheapest level. Give a holding_cost above 0, or a "
    remedy += "unit_cost above 0 where it is a percentage."
    _refuse(items.filter(holding_cost_in_money=0), "a holding cost of 0", remedy)


def _require_holding_costs(items: pl.DataFrame, settings: Settings) -> None:
    """Even with a service target, the order size balances the order cost against holding cost."""
    is_given = pl.col("order_cost").is_not_null() | (settings.order_cost is not None)
    placed, held = pl.col("order_cost_in_money"), pl.col("holding_cost_in_money").fill_null(0)
    unpriced = items.filter(is_given, placed.is_null() | ((placed > 0) & (held == 0)))
    remedy = "Give a holding_cost above 0, and a unit_cost where a cost is a percentage; or an "
    remedy += "order_cost of 0."
    cause = "an order cost, but no holding cost or no unit_cost"
    _refuse(unpriced, cause, remedy, f"--policy {settings.policy}")


def _refuse(items: pl.DataFrame, cause: str, remedy: str, option: str = "--objective cost") -> None:
    if items.height:
        raise UsageError(
            f"{option} can't price {counted(items.height, 'item')} with {cause}: "
            f"{listed_items(items)}. {remedy}"
        )
