"""One request, with what every page needs to answer it."""

import shlex
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlencode

from jinja2 import Environment
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response

from schemas.errors import OnhandError, RefusedDataError, UsageError
from tasks.present.app.publication import Publication, Publications
from tasks.present.report.page import template_environment
from tasks.present.status import health
from tasks.present.terminal import shown
from tasks.records.decisions import DecidedMeanwhileError
from warehouse.database import Database
from warehouse.records import Records, open_records

_LARGEST_FORM = 100_000  # bytes


class NotFoundError(OnhandError):
    """The address names something that the published tables don't have."""


_STATUSES = {NotFoundError: 404, DecidedMeanwhileError: 409, UsageError: 400, RefusedDataError: 400}


@dataclass(frozen=True)
class Visit:
    request: Request
    form: Mapping[str, str]
    publication: Publication
    database: Database
    records: Records

    @property
    def query(self) -> Mapping[str, str]:
        return self.request.query_params

    def page(self, template: str, status: int = 200, **variables: Any) -> Response:
        return _page(self.request, self.publication, template, status, **variables)

    def fragment(self, template: str, **variables: Any) -> str:
        return _render(self.request, self.publication, template, **variables)


View = Callable[[Visit], Response]


def endpoint(view: View) -> Callable[[Request], Awaitable[Response]]:
    async def answer(request: Request) -> Response:
        body = b""
        async for part in request.stream():
            if len(body := body + part) > _LARGEST_FORM:
                return JSONResponse({"error": "That is too much text. Shorten the note."}, 413)
        form = dict(parse_qsl(body.decode(errors="replace"), keep_blank_values=True))
        return await run_in_threadpool(_answer, view, request, form)

    return answer


def _answer(view: View, request: Request, form: Mapping[str, str]) -> Response:
    publications: Publications = request.app.state.publications
    publication = None
    try:
        publication = publications.newest()
        if publication is None or not publication.plan["items"]:
            if request.method == "POST":
                raise NotFoundError("Nothing is published in this warehouse any more.")
            problems = health(publications.layout, None, None)["problems"]
            return _page(request, None, "empty.html", 200, problems=problems)
        with publication.reader() as database, open_records(publication.layout) as records:
            return view(Visit(request, form, publication, database, records))
    except OnhandError as error:
        status = status_of(error)
        if "application/json" in request.headers.get("accept", ""):
            return JSONResponse({"error": str(error)}, status)
        return _page(request, publication, "error.html", status, message=str(error))


def status_of(error: OnhandError) -> int:
    return next((status for kind, status in _STATUSES.items() if isinstance(error, kind)), 503)


def not_found(request: Request, _: Exception) -> Response:
    return _page(request, None, "error.html", 404, message="There is no page at this address.")


def address(path: str, /, **query: Any) -> str:
    """Users' text goes in the query, where even `..` and `/` keep their meaning."""
    given = {name: value for name, value in query.items() if value not in (None, "")}
    return f"{path}?{urlencode(given)}" if given else path


def _page(
    request: Request, publication: Publication | None, template: str, status: int, **variables: Any
) -> Response:
    return HTMLResponse(_render(request, publication, template, **variables), status)


def _render(
    request: Request, publication: Publication | None, template: str, **variables: Any
) -> str:
    query = dict(request.query_params)
    return (
        _environment()
        .get_template(template)
        .render(
            publication=publication,
            facts=publication and publication.facts,
            layout=request.app.state.publications.layout,
            query=query,
            path=request.url.path,
            here=lambda **changes: address(
                request.url.path.removesuffix("/place"), **query | changes
            ),
            **variables,
        )
    )


@cache
def _environment() -> Environment:
    environment = template_environment(Path(__file__).parent / "templates")
    environment.globals.update(address=address, for_shell=lambda path: shlex.quote(shown(path)))
    # A number as it is typed into a field.
    environment.filters["plain"] = lambda number: "" if number is None else f"{number:.15g}"
    return environment
