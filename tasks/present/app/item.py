"""The Item page: its history and forecast, its order's arithmetic, and its past decisions."""

from typing import Any

import polars as pl
from starlette.responses import Response

from tasks.present.app.visit import NotFoundError, Visit
from tasks.present.app.worksheet import Worksheet
from tasks.present.explain_lines import item_lines
from tasks.present.item_details import ItemDetails
from tasks.present.report.items import history_charts, period_data
from tasks.runtime.findings import item_name
from warehouse.records import last_copied_id

_MOST_DECISIONS = 50


def page(visit: Visit) -> Response:
    database, publication = visit.database, visit.publication
    key = {name: visit.query.get(name, "") for name in ("sku", "location")}
    query = "FROM memory.listed_items WHERE sku = $sku ORDER BY location"
    places = database.run_text(query, sku=key["sku"]).to_dicts()
    if "location" not in visit.query and places:
        key["location"] = places[0]["location"]
    item = next((place for place in places if place["location"] == key["location"]), None)
    if item is None:
        raise NotFoundError(f"There is no item {item_name(**key)!r}. Search the catalogue for it.")
    wanted, period = pl.DataFrame([key]), publication.plan["period"]
    data: dict[str, Any] = {"period": period}
    reasons = []
    if item["is_planned"]:
        details = ItemDetails(database, wanted)
        # The line with no label lists the history, which the chart shows here.
        reasons = [line for line in item_lines(database, details, period) if line[0]]
        data["periods"] = period_data(details.periods)
        data["items"] = history_charts(details, publication.folder, period)
    sheet = Worksheet(visit)
    line = sheet.line(**key)
    if line and (trial := publication.trial([key["sku"]])):
        line = sheet.with_risks([line])[0]
        if (ahead := trial.projection(**key, quantity=line["quantity"] or 0)) is not None:
            data["projection"] = ahead.with_columns(pl.col("day").cast(pl.String)).to_dicts()
            data["quantity"] = line["quantity"] or 0
    return visit.page(
        "item.html",
        item=item,
        places=[place for place in places if place is not item],
        line=line,
        arithmetic=next(iter(database.frame("order_arithmetic", wanted=wanted).to_dicts()), None),
        reasons=reasons,
        decisions=_decisions(visit, sheet, key),
        data=data,
    )


def _decisions(visit: Visit, sheet: Worksheet, key: dict[str, str]) -> list[dict[str, Any]]:
    """The latest first, with those that no run has published yet."""
    query = "SELECT * EXCLUDE (is_current) FROM decisions WHERE sku = $sku AND location = $location"
    later = sheet.decisions
    if visit.publication.proposals is None:
        later = visit.records.decisions_after(last_copied_id(visit.database))
    both = [visit.database.run_text(query, **key), later.filter(**key)]
    rows = pl.concat(both, how="diagonal_relaxed").unique("decision_id")
    rows = rows.with_columns(
        is_current=pl.col("decision_id") == pl.max("decision_id").over("line_id")
    )
    return rows.sort("decision_id", descending=True).head(_MOST_DECISIONS).to_dicts()
