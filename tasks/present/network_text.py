"""What a backtest and `onhand explain` say about a distribution centre and its stores."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from tasks.present.equal_service import against_rival
from tasks.present.figures import amount, percent
from tasks.present.terminal import Line
from tasks.present.wording import MEASURES
from tasks.runtime.findings import counted, listed
from warehouse.database import Database


def against_separate(rows: pl.DataFrame) -> Iterator[Line]:
    """From `backtest_network`."""
    if rows.is_empty():
        return
    joint, separate = (
        rows.filter("is_run_target", rule=rule).row(0, named=True) for rule in ("joint", "separate")
    )
    service = f"delivered_{joint['measure'].replace('-', '_')}"
    text = (
        f"planned together, centres and stores delivered {percent(joint[service])} with "
        f"{amount(joint['mean_on_hand'])} units on hand; planned apart, "
        f"{percent(separate[service])} with {amount(separate['mean_on_hand'])}."
    )
    apart = rows.filter(rule="separate").drop_nulls("target")
    if words := against_rival(joint, apart, service):
        text += f" For the same service, planning apart would hold {words}."
    yield "Centres", f"{text} See backtest_network."


def echelon_lines(database: Database, item: dict[str, Any], period: str) -> Iterator[Line]:
    """Why a centre, or a store that one supplies, has its level."""
    centre = item["supplied_from"] or item["location"]
    members = database.frame("echelon_members", sku=item["sku"], centre=centre)
    hub, stores = members.row(0, named=True), members.slice(1)
    goal = "the least expected cost"
    if item["objective"] != "cost":
        goal = f"their target ({MEASURES[item['measure']]})"
    gives = f", and together they get {percent(hub['pooled_service'])} (approximate)"
    planned = (
        f"The levels of {centre} and its {counted(stores.height, 'store')} are set together for "
        f"{goal}{gives if hub['pooled_service'] is not None else ''}."
    )
    if item["supplied_from"]:
        yield (
            "Why",
            f"It is supplied from {centre} in {counted(item['lead_time'], period)}. {planned} It "
            "gets this level when the centre has enough, and otherwise a fair share. Its service "
            "allows for that.",
        )
        return
    yield (
        "Why",
        "That is an echelon level: it is compared with the stock and open orders of the centre "
        f"and all its stores. {planned} The stores' levels add up to "
        f"{stores['order_up_to'].sum():,} units, and the centre holds "
        f"{amount(item['expected_on_hand'])} on average. It is meant to run short often.",
    )
    names = [f"{place} ({level:,})" for place, level in stores["location", "order_up_to"].rows()]
    yield "Stores", f"{listed(names, most=8)}, each with its level."
    if mean := float(members["mean"].sum()):
        yield (
            "Demand",
            f"{amount(mean)} a {period} in all. The errors of the summed series give a variance of "
            f"{amount(mean * item['echelon_dispersion'])}, against "
            f"{amount(float(members['variance'].sum()))} if the stores were independent.",
        )
