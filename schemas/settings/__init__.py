"""Every setting, and the order in which its sources count."""

import difflib
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from schemas.errors import UsageError
from schemas.settings.fields import setting
from schemas.settings.history import HistorySettings, LoadSettings
from schemas.settings.optimising import OptimiseSettings
from schemas.settings.planning import PlanSettings
from schemas.settings.reading import ReadSettings
from schemas.settings.running import RunSettings

GROUPS = (PlanSettings, OptimiseSettings, HistorySettings, LoadSettings, ReadSettings, RunSettings)
DEFAULT_CONFIG = "onhand.toml"
DEFAULT_WAREHOUSE = "onhand-data"


class Settings(
    RunSettings, ReadSettings, LoadSettings, HistorySettings, OptimiseSettings, PlanSettings
):
    """Naming"""

    title: str | None = setting(None, "a name for the catalogue, shown with the results", "TEXT")


def resolve_settings(
    flags: Mapping[str, Any] | None = None,
    config: str | Path | None = None,
    defaults: Mapping[str, Any] | None = None,
) -> Settings:
    """A flag beats the config file, which beats `defaults`."""
    flags = flags or {}
    values = {**(defaults or {}), **(_read_config(Path(config)) if config else {}), **flags}
    try:
        return Settings(**values)
    except ValidationError as error:
        lines = []
        for problem in error.errors():
            cause = problem["msg"].removeprefix("Value error, ")
            if not problem["loc"]:
                lines.append(f"{cause}.")
                continue
            name = str(problem["loc"][0])
            place = flag_of(name) if name in flags else f"{config}: {name}"
            if problem["type"] == "extra_forbidden":
                near = difflib.get_close_matches(name, Settings.model_fields, 1)
                remedy = f"Did you mean {near[0]}?" if near else "See `onhand run --help`."
                lines.append(f"{place} is not a setting. {remedy}")
            else:
                # A URL may hold a password.
                value = "that" if name == "publish_to" else repr(values[name])
                lines.append(f"{place} can't be {value}: {cause[0].lower()}{cause[1:]}.")
        raise UsageError("\n".join(dict.fromkeys(lines))) from None


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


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
    return {name.replace("-", "_"): value for name, value in values.items()}
