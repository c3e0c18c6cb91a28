"""From the report's content to its HTML."""

import base64
import hashlib
from datetime import date
from functools import cache
from pathlib import Path, PurePath
from typing import Any

from bokeh.settings import settings as bokeh_settings
from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from tasks.present import figures, wording
from tasks.runtime.findings import counted, item_name

_HERE = Path(__file__).parent
_LIBRARY = ("bokeh.min.js", "bokeh-api.min.js")
_SCRIPTS = ("figures.js", "charts.js", "overview.js", "items.js")


def render(content: dict[str, Any]) -> str:
    return _template().render(content)


@cache
def _template() -> Template:
    environment = Environment(
        loader=FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters.update(
        amount=figures.amount,
        money=figures.money,
        percent=figures.percent,
        counted=counted,
        units=lambda number: f"{figures.amount(number)} unit{'' if number == 1 else 's'}",
        day=_day,
        file_name=lambda name: PurePath(name).name,
    )
    paths = [
        *(bokeh_settings.bokehjs_path() / "js" / name for name in _LIBRARY),
        *(_HERE / "static" / name for name in _SCRIPTS),
    ]
    script = "\n;".join(path.read_text(encoding="utf-8") for path in paths)
    environment.globals.update(
        wording=wording,
        item_name=item_name,
        style=(_HERE / "static" / "report.css").read_text(encoding="utf-8"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    return environment.get_template("report.html")


def _day(moment: date) -> str:
    return f"{moment.day} {moment:%b %Y}"
