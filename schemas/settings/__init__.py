"""Every setting, and the precedence of flags, the config file and defaults."""

import difflib
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import PrivateAttr, ValidationError

from schemas.errors import UsageError
from schemas.settings.fields import READ_AS_SHARE, setting
from schemas.settings.files import FileSettings, located
from schemas.settings.history import HistorySettings
from schemas.settings.loading import LoadSettings
from schemas.settings.optimising import OptimiseSettings
from schemas.settings.ordering import OrderSettings
from schemas.settings.pairs import merged_pairs
from schemas.settings.planning import PlanSettings, with_floor
from schemas.settings.reading import ReadSettings
from schemas.settings.running import NEVER_INHERITED, RunSettings
from schemas.units import is_unclear_share

GROUPS = (
    PlanSettings, OptimiseSettings, OrderSettings, HistorySettings, LoadSettings, ReadSettings,
    RunSettings,
)  # fmt: skip
_PATHS = (*FileSettings.model_fields, "orders_output")
DEFAULT_CONFIG = "onhand.toml"
DEFAULT_WAREHOUSE = "onhand-data"


class Settings(
    FileSettings,
    RunSettings,
    ReadSettings,
    LoadSettings,
    HistorySettings,
    OrderSettings,
    OptimiseSettings,
    PlanSettings,
):
    """Naming"""

    title: str | None = setting(None, "a name for the catalogue, shown with the results", "TEXT")
    _warnings: tuple[str, ...] = PrivateAttr(())

    @property
    def warnings(self) -> tuple[str, ...]:
        """Warnings about values that were accepted, but may not mean what the user meant."""
        return self._warnings


SHARES = tuple(name for name, f in Settings.model_fields.items() if READ_AS_SHARE in f.metadata)


def resolve_settings(
    flags: Mapping[str, Any] | None = None,
    config: str | Path | None = None,
    defaults: Mapping[str, Any] | None = None,
) -> Settings:
    """A flag overrides the config file, which overrides `defaults`."""
    flags = flags or {}
    sources = defaults or {}, _read_config(Path(config)) if config else {}, flags
    given = {**sources[1], **flags}
    values = with_floor({**sources[0], **given}, given)
    # Merged by name, so that a flag for one name keeps the config file's pairs for other names.
    for name in values.keys() & {"column", "include", "exclude", "inactive"}:
        values[name] = merged_pairs(*(source.get(name, ()) for source in sources))

    def place_of(name: str) -> str:
        return flag_of(name) if name in flags else f"{config}: {name}"

    try:
        settings = Settings(**values)
    except ValidationError as error:
        lines = []
        for problem in error.errors():
            cause = problem["msg"].removeprefix("Value error, ")
            if not problem["loc"]:
                lines.append(f"{cause}.")
                continue
            name = str(problem["loc"][0])
            place = place_of(name)
            if problem["type"] == "extra_forbidden":
                near = difflib.get_close_matches(name, Settings.model_fields, 1)
                remedy = f"Did you mean {near[0]}?" if near else "See `onhand run --help-all`."
                lines.append(f"{place} is not a setting. {remedy}")
            elif name == "rule":
                lines.append(f"{config}: {cause}." if config else f"{cause}.")
            else:
                # A URL may hold a password.
                may_be_url = name == "publish_to" or name in FileSettings.model_fields
                value = "that" if may_be_url else repr(values[name])
                lines.append(f"{place} can't be {value}: {cause[0].lower()}{cause[1:]}.")
        raise UsageError("\n".join(dict.fromkeys(lines))) from None
    settings._warnings = tuple(
        f"{place_of(name)} {given[name]} is read as 100%. Write 1% or 100% to say which you mean."
        for name in SHARES
        if name in given and is_unclear_share(given[name])
    )
    return settings


def files_in(config: str | Path) -> dict[str, Any]:
    """The settings of a config file that no later command inherits: input files and ordering."""
    values = _read_config(Path(config))
    names = (*FileSettings.model_fields, *OrderSettings.model_fields)
    return {name: values[name] for name in names if name in values}


def flag_of(name: str) -> str:
    """How the user gives a setting. Rules have no flag."""
    return "[[rule]]" if name == "rule" else "--" + name.replace("_", "-")


def _read_config(path: Path) -> dict[str, Any]:
    try:
        content = path.read_bytes()
        wide = content.startswith((b"\xff\xfe", b"\xfe\xff"))
        values = tomllib.loads(content.decode("utf-16" if wide else "utf-8-sig"))
    except OSError as error:
        raise UsageError(f"{path}: {error.strerror}. Check the path given to --config.") from None
    except UnicodeDecodeError:
        raise UsageError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise UsageError(
            f'{path}: {error}. Write one setting a line, such as: period = "week"'
        ) from None
    values = {name.replace("-", "_"): value for name, value in values.items()}
    for name in sorted(NEVER_INHERITED):
        if values.pop(name, False):
            raise UsageError(
                f"{path}: {name} is permission for one command. Give it as {flag_of(name)}."
            )
    folder = path.absolute().parent

    def from_here(value: Any) -> Any:
        if isinstance(value, list):
            return [from_here(name) for name in value]
        return located(value, folder) if isinstance(value, str) else value

    return values | {name: from_here(values[name]) for name in _PATHS if name in values}


def with_defaults(stored: dict[str, Any]) -> dict[str, Any]:
    """Add the settings that an older release did not store. The defaults match its behaviour."""
    return Settings().model_dump(mode="json") | stored
