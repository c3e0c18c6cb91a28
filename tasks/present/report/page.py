"""From the report's content to its HTML."""

import base64
import hashlib
import re
from contextlib import suppress
from datetime import date
from functools import cache
from importlib.metadata import version
from pathlib import Path, PurePath
from typing import Any

from jinja2 import Environment, FileSystemBytecodeCache, FileSystemLoader, StrictUndefined, Template
from jinja2.bccache import Bucket
from markupsafe import Markup, escape
from platformdirs import user_cache_path

from tasks.present import figures, wording
from tasks.present.order_steps import order_steps
from tasks.runtime.findings import counted, item_name

_HERE = Path(__file__).parent
_LIBRARY = ("bokeh.min.js", "bokeh-api.min.js")
STYLE = _HERE / "static" / "report.css"
_SCRIPTS = ("overview.js", "lists.js", "items.js", "item_details.js", "address.js")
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


def template_environment(*folders: Path) -> Environment:
    """For the report's templates and those in `folders`, with the filters that they share."""
    compiled = user_cache_path("onhand") / f"templates-{version('onhand')}-{version('jinja2')}"
    environment = Environment(
        loader=FileSystemLoader([*folders, _HERE / "templates"]),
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
        as_asked=figures.as_asked,
        counted=counted,
        quantity=figures.quantity,
        units=lambda number: f"{figures.amount(number)} unit{'' if number == 1 else 's'}",
        day=_day,
        message=_message,
        in_words=lambda code: "OK" if code == "ok" else code.replace("_", " ").capitalize(),
        cut=lambda text: text if len(text) <= _LONGEST_NAME else text[:_LONGEST_NAME] + "…",
        file_name=lambda name: PurePath(name).name,
    )
    environment.globals.update(wording=wording, item_name=item_name, order_steps=order_steps)
    return environment


def chart_script(*more: Path) -> str:
    """Bokeh, the scripts that draw an item's charts with it, and `more`."""
    from bokeh.settings import settings as bokeh_settings  # slow, and only a chart needs it

    paths = [
        *(bokeh_settings.bokehjs_path() / "js" / name for name in _LIBRARY),
        *(_HERE / "static" / name for name in ("figures.js", "charts.js")),
        *more,
    ]
    return "\n;".join(path.read_text(encoding="utf-8") for path in paths)


@cache
def _template() -> Template:
    environment = template_environment()
    script = chart_script(*(_HERE / "static" / name for name in _SCRIPTS))
    environment.globals.update(
        style=STYLE.read_text(encoding="utf-8"),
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


def _message(text: str | None) -> Markup:
    """Backticks mark a command or a table, and a date stays on one line.

    The text may quote a user's, so it is escaped first.
    """
    html = re.sub("`(onhand [^`]*|[a-z_]+)`", r"<code>\1</code>", str(escape(text or "")))
    return Markup(re.sub(r"\b\d{4}-\d\d-\d\d\b", r'<span class="unbroken">\g<0></span>', html))
