"""Settings for proposing orders. None of them changes the plan."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator

from schemas.paths import absolute_path
from schemas.settings.fields import SettingsGroup, setting
from schemas.settings.planning import Time
from schemas.units import parse_duration

DEFAULT_OUTPUT = "orders.csv"


def _unless_none(value: Any) -> Any:
    return None if value is None or value == "none" or not parse_duration(value).amount else value


def _table_file(name: str) -> str:
    if Path(name).suffix.lower() not in (".csv", ".xlsx"):
        raise ValueError("give a name ending in .csv or .xlsx")
    return str(absolute_path(name))


class OrderSettings(SettingsGroup):
    """Orders, if there is a stock file"""

    plan: Annotated[Time | None, BeforeValidator(_unless_none)] = setting(
        None,
        "also publish order_plan, the orders expected over a number of periods or a time such "
        "as '6 months'; or none",
        "T",
    )
    plan_simulations: int = setting(
        200, "the simulations of each item that order_plan averages; fewer are faster", "N", ge=1
    )
    top_up_stopped: bool = setting(
        False,
        "order items that have very probably stopped selling like any others, without waiting",
    )
    max_stock_age: float | None = setting(
        None,
        "warn of a stock or open orders file older than this (default: one period and 2 days)",
        "DAYS",
        gt=0,
    )
    orders_output: Annotated[str, AfterValidator(_table_file)] | None = setting(
        None,
        f"the .csv or .xlsx file for the orders (default: {DEFAULT_OUTPUT} in the warehouse)",
        "FILE",
    )
