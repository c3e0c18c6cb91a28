"""What the app serves besides its pages: styles, scripts, downloads and the report."""

import hashlib
import shutil
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path

from starlette.background import BackgroundTask
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, PlainTextResponse, Response

from schemas.errors import OnhandError, UsageError
from tasks.present.app.visit import NotFoundError, Visit
from tasks.present.report.page import STYLE, chart_script
from warehouse.layout import REPORT_NAME

_STATIC = Path(__file__).parent / "static"
_SOURCES: dict[str, Callable[[], str]] = {
    "app.css": lambda: STYLE.read_text("utf-8") + (_STATIC / "app.css").read_text("utf-8"),
    "app.js": lambda: (_STATIC / "app.js").read_text("utf-8"),
    "order.js": lambda: (_STATIC / "order.js").read_text("utf-8"),
    "charts.js": lambda: chart_script(_STATIC / "pages.js"),
}


def static(request: Request) -> Response:
    name = request.path_params["name"]
    if name not in _SOURCES:
        raise HTTPException(404)
    content, tag = _content(name)
    headers = {"ETag": tag, "Cache-Control": "no-cache"}
    if request.headers.get("if-none-match") == tag:
        return Response(status_code=304, headers=headers)
    kind = "text/css" if name.endswith(".css") else "text/javascript"
    return Response(content, headers=headers, media_type=kind)


@cache
def _content(name: str) -> tuple[bytes, str]:
    content = _SOURCES[name]().encode()
    return content, f'"{hashlib.sha256(content).hexdigest()}"'


def edition(request: Request) -> Response:
    """An open page asks for this now and then, to learn that a newer plan has arrived."""
    try:
        publication = request.app.state.publications.newest()
    except OnhandError as error:
        return PlainTextResponse(str(error), 503)
    return PlainTextResponse(publication.edition if publication else "")


def report(visit: Visit) -> Response:
    file = visit.publication.folder / REPORT_NAME
    if not file.exists():
        raise NotFoundError("The report is missing. Write it again with `onhand report`.")
    # The report states the rest of its own policy.
    return FileResponse(file, headers={"Content-Security-Policy": "frame-ancestors 'none'"})


def downloaded(visit: Visit, name: str, write: Callable[[Path], None]) -> Response:
    """The file that `write` makes, in the `format` that the address asks for."""
    suffix = visit.query.get("format", "csv")
    if suffix not in ("csv", "xlsx"):
        raise UsageError(f"There is no format {suffix!r}. Ask for csv or xlsx.")
    folder = tempfile.mkdtemp(prefix="onhand-download-")
    file = Path(folder, f"{name}.{suffix}")
    try:
        write(file)
    except BaseException:
        shutil.rmtree(folder)
        raise
    return FileResponse(file, filename=file.name, background=BackgroundTask(shutil.rmtree, folder))
