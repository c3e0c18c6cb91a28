"""Why an item got its level, from the published tables."""

from pathlib import Path

import polars as pl

from schemas.errors import UsageError
from tasks.present import explain_tables
from tasks.present.explain_lines import item_lines
from tasks.present.item_details import ItemDetails
from tasks.present.terminal import labelled, printable
from tasks.runtime.findings import item_name
from tasks.runtime.planned import plan_with_demand
from warehouse.database import Database
from warehouse.published import open_published

_LOCATIONS_SHOWN = 20


def explain(published: Path, sku: str, location: str | None) -> str:
    with open_published(published) as database:
        details = ItemDetails(database, _find(database, sku, location))
        run = plan_with_demand(database)
        item, period = details.rows.row(0, named=True), run["period"]
        lines = item_lines(database, details, period)
        name = item_name(item["sku"], item["location"])
        headings = [run["settings"]["title"], ": ".join(filter(None, (name, item["description"])))]
        parts = ["\n".join([*map(printable, filter(None, headings)), labelled(lines)])]
        if item["csl"] is not None:
            parts.append(explain_tables.history_and_forecast(details, period))
        if item["csl"] is not None and not (item["supplied_from"] or item["is_centre"]):
            parts += [
                explain_tables.nearby_levels(details),
                explain_tables.other_formulas(database, details),
                explain_tables.waste_by_target(details, period),
                explain_tables.other_terms(details, period),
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
