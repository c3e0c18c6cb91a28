"""The Scorecard page: promised against delivered, the runs, and what they warned of."""

import polars as pl
from starlette.responses import Response

from tasks.present.app.files import downloaded
from tasks.present.app.listing import Listing
from tasks.present.app.visit import Visit
from tasks.present.scorecard_text import describe_scores
from tasks.present.status import health
from warehouse.database import sql

_SCORES = Listing(
    "FROM scorecard",
    order="period_start DESC",
    sortable=("period_start", "cycles", "promised_csl", "delivered_csl", "demand", "bias"),
    searched=("segment",),
    filters=("segment",),
)
_SET_ASIDE = Listing(
    sql("app_set_aside"),
    order="file, line",
    sortable=("file", "line", "reason"),
    searched=("file", "reason", "row_as_read"),
)


def page(visit: Visit) -> Response:
    database, state = visit.database, health(visit.publication.layout, None, None)
    query = {**visit.query, "segment": visit.query.get("segment") or "all"}
    served = _SCORES.select(database, query, "period_start, promised_csl, delivered_csl")
    served = served.drop_nulls().sort("period_start").cast({"period_start": pl.String})
    segments = database.run_text("SELECT DISTINCT segment FROM scorecard ORDER BY 1")["segment"]
    return visit.page(
        "scorecard.html",
        state=state,
        summary=state["scorecard"]
        and describe_scores(state["scorecard"]).removesuffix(" See scorecard."),
        segments=[name for name in segments if name != "all"],
        shown=_SCORES.page(database, query),
        findings=database.frame("findings").to_dicts(),
        set_aside=_SET_ASIDE.select(database, {}, "count(*)").item(),
        data={"period": visit.publication.plan["period"], "scores": served.to_dicts()},
    )


def set_aside(visit: Visit) -> Response:
    database, query = visit.database, visit.query
    if "format" in query:
        return downloaded(
            visit, "set-aside", lambda path: _SET_ASIDE.write(database, query, "*", path)
        )
    return visit.page("set_aside.html", shown=_SET_ASIDE.page(database, query))
