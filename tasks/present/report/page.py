"""From the report's content to its HTML."""

import base64
import hashlib
from contextlib import suppress
from datetime import date
from functools import cache
from importlib.metadata import version
from pathlib import Path, PurePath
from typing import Any

from jinja2 import Environment, FileSystemBytecodeCache, FileSystemLoader, StrictUndefined, Template
from jinja2.bccache import Bucket
from platformdirs import user_cache_path

from tasks.present import figures, wording
from tasks.runtime.findings import counted, item_name

_HERE = Path(__file__).parent
_LIBRARY = ("bokeh.min.js", "bokeh-api.min.js")
_SCRIPTS = ("figures.js", "charts.js", "overview.js", "items.js")
_LONGEST_NAME = 80


def render(content: dict[str, Any]) -> str:
    return _template().render(content)


class _CompiledTemplates(FileSystemBytecodeCache):
    """A cache of compiled templates that carries on if its folder can't be read or written.

    Compiling the templates takes longer than filling them in.
    """

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError, EOFError):
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            Path(self.directory).mkdir(parents=True, exist_ok=True)
            super().dump_bytecode(bucket)


@cache
def _template() -> Template:
    from bokeh.settings import settings as bokeh_settings  # slow, and only a report needs it

    compiled = user_cache_path("onhand") / f"templates-{version('onhand')}-{version('jinja2')}"
    environment = Environment(
        loader=FileSystemLoader(_HERE / "templates"),
        bytecode_cache=_CompiledTemplates(str(compiled)),
        autoescape=True,
        undefined=StrictUndefined,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters.update(
        amount=figures.amount,
        money=figures.money,
        # Always two decimals, since in a column 975.50 would look larger than 1,983.
        to_the_cent=lambda value: figures.NOTHING if value is None else f"{value:,.2f}",
        percent=figures.percent,
        counted=counted,
        units=lambda number: f"{figures.amount(number)} unit{'' if number == 1 else 's'}",
        day=_day,
        cut=lambda text: text if len(text) <= _LONGEST_NAME else text[:_LONGEST_NAME] + "…",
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


def _day(moment: date | None, today: date | None = None) -> str:
    """The year is left out if it is that of `today`."""
    if moment is None:
        return figures.NOTHING
    year = "" if today and today.year == moment.year else f" {moment.year}"
    return f"{moment.day} {moment:%b}{year}"
