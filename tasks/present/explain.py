"""Why an item got its level, from the published tables."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import polars as pl

from onhand.policies.terms import Terms
from onhand.registry import model_named
from schemas.errors import UsageError
from tasks.present import explain_tables
from tasks.present.explain_costs import cost_lines
from tasks.present.explain_forecast import history_and_forecast
from tasks.present.explain_life import life_lines
from tasks.present.explain_supply import supply_lines
from tasks.present.figures import amount, money, percent
from tasks.present.item_details import ItemDetails
from tasks.present.terminal import Line, labelled, printable
from tasks.present.wording import MEASURES, PATTERNS, STATUSES, rule_of
from tasks.runtime.findings import counted, item_name, units
from warehouse.database import Database
from warehouse.published import open_published
from warehouse.runs import last_plan

_PERIODS_SHOWN = 26
_LOCATIONS_SHOWN = 20
_GOALS = {"csl": "cycles with demand served in full", "fill-rate": "units served from stock"}

Item = dict[str, Any]


def explain(published: Path, sku: str, location: str | None) -> str:
    with open_published(published) as database:
        details = ItemDetails(database, _find(database, sku, location))
        run = last_plan(database)
        assert run is not None
        item, period = details.rows.row(0, named=True), run["period"]
        lines = [
            *_level(details.terms, item, period),
            *life_lines(database, details, period),
            *_service(item),
            *cost_lines(details, period),
            *supply_lines(database, details, period),
            *_demand(details, item, period),
        ]
        name = item_name(item["sku"], item["location"])
        headings = [run["settings"]["title"], ": ".join(filter(None, (name, item["description"])))]
        parts = ["\n".join([*map(printable, filter(None, headings)), labelled(lines)])]
        if item["csl"] is not None:
            parts += [
                history_and_forecast(details, period),
                explain_tables.nearby_levels(details),
                explain_tables.other_formulas(database, details),
                explain_tables.what_if(details, period),
            ]
    return "\n\n".join(filter(None, parts))


def _find(database: Database, sku: str, location: str | None) -> pl.DataFrame:
    # An argument that was not valid text has lone surrogates, which DuckDB refuses.
    sku = sku.encode(errors="replace").decode()
    places = database.run_text(
        "SELECT sku, location FROM items WHERE sku = $sku ORDER BY location", sku=sku
    )
    if places.is_empty():
        similar = database.frame("similar_items", text=sku.strip()).iter_rows()
        near = [printable("  ".join(filter(None, row))) for row in similar]
        remedy = "Did you mean:" if near else "Check the code, and --warehouse."
        raise UsageError("\n  ".join([f"There is no item {sku!r}. {remedy}", *near]))
    names = places["location"].to_list()
    if location in names or (location is None and len(names) == 1):
        return places.slice(0 if location is None else names.index(location), 1)
    if names == [""]:
        raise UsageError(f"{sku!r} has no location. Leave out --location.")
    problem = "is held in several places" if location is None else f"is not held at {location!r}"
    choices = ", ".join(map(repr, names[:_LOCATIONS_SHOWN]))
    more = ", ..." if len(names) > _LOCATIONS_SHOWN else ""
    raise UsageError(f"{sku!r} {problem}. Give --location one of: {choices}{more}")


def _level(terms: Terms, item: Item, period: str) -> Iterator[Line]:
    if item["csl"] is None:
        yield "Level", f"It {STATUSES.get(item['status'], STATUSES['no_demand'])}."
        return
    yield "Level", f"{rule_of(terms.policy, item, period)}{_caveat(item['calculation'])}."
    cover, lead_time = terms.policy.covers(terms).item(), counted(item["lead_time"], period)
    span = f"review and lead time ({item['review']} + {lead_time})"
    if cover == item["lead_time"]:
        span = f"lead time ({lead_time})"
    goal = item["target"] and f"{item['target'] * 100:g}% of {_GOALS[item['measure']]}"
    if terms.by_cost:
        why = f"It has the least expected cost{f' of those that give {goal}' if goal else ''}."
    elif item["status"] == "optimised":
        why = "It is set by one target for the whole catalogue, in place of the item's own"
        why += f" ({goal})."
    else:
        why = f"It is the smallest that gives {goal} ({MEASURES[item['measure']]})."
    shortage = "is lost" if item["shortage"] == "lost-sales" else "waits"
    yield (
        "Why",
        f"{why} Demand over the {span} averages {amount(cover * item['distribution_mean'])}, "
        f"which leaves {amount(item['safety_stock'])} as safety stock. Unmet demand {shortage}.",
    )
    if item["status"] in STATUSES and item["status"] != "like":
        yield "Caution", f"It {STATUSES[item['status']]}."
    if item["thin_history"]:
        yield "Caution", "Its history is too thin to promise this service."


def _service(item: Item) -> Iterator[Line]:
    if item["csl"] is not None:
        worth = "" if item["stock_value"] is None else f", worth {money(item['stock_value'])}"
        yield (
            "Service",
            f"CSL {percent(item['csl'])}, fill rate {percent(item['fill_rate'])}, with "
            f"{amount(item['expected_on_hand'])} on hand on average{worth}"
            f"{_caveat(item['calculation'])}.",
        )
    if item["current_level"] is not None:
        gives = (
            f", which gives CSL {percent(item['current_csl'])} and fill rate "
            f"{percent(item['current_fill_rate'])}{_caveat(item['current_calculation'])}"
        )
        known = item["current_csl"] is not None
        yield "Today", f"The level in use is {item['current_level']:,}{gives if known else ''}."


def _demand(details: ItemDetails, item: Item, period: str) -> Iterator[Line]:
    unobserved = int(details.periods["in_fit"].sum()) - item["periods"]
    gaps = f"; {unobserved:,} more left out (no data, no stock or before launch)"
    yield (
        "History",
        f"{units(item['total_units'])} in {item['demand_periods']:,} of "
        f"{counted(item['periods'], period)}{gaps if unobserved else ''}.",
    )
    if not item["demand_periods"]:
        return
    (quantities,), (left_out,) = details.history(_PERIODS_SHOWN)
    figures = [f"({q})" if out else str(q) for q, out in zip(quantities, left_out, strict=True)]
    start = details.periods["period_start"][-len(figures)]
    key = " (brackets: left out of the fit)" if left_out.any() else ""
    yield "", f"By {period} from {start}: {' '.join(figures)}{key}"
    yield (
        "Class",
        f"{item['pattern'].capitalize()}: it {PATTERNS[item['pattern']]} (ADI {item['adi']:.2f}, "
        f"CV² {item['cv2']:.2f}). Volume class {item['volume_class']}.",
    )
    yield (
        "Fitted law",
        f"{item['distribution'].replace('_', ' ').capitalize()}, by the {item['demand_model']} "
        f"model: mean {amount(item['distribution_mean'])} a {period}, variance "
        f"{amount(item['distribution_variance'])}. The history has mean {amount(item['mean'])} "
        f"and variance {amount(item['variance'])}. {model_named(item['demand_model']).explanation}",
    )
    if details.moved[0]:
        yield "Forecast", details.moved[0]


def _caveat(calculation: str) -> str:
    return " (approximate)" if calculation == "approximate" else ""
