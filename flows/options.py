"""Command-line flags, made from the settings that they stand for."""

import argparse
import re
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel

from schemas.inputs import FRESH_KINDS, LATEST_KINDS, InputKind
from schemas.paths import absolute_path
from schemas.settings import (
    DEFAULT_CONFIG,
    DEFAULT_WAREHOUSE,
    GROUPS,
    SHARES,
    Settings,
    files_in,
    flag_of,
    resolve_settings,
)
from schemas.settings.files import FileSettings, located, source_name
from schemas.settings.optimising import GOALS
from schemas.settings.pairs import READ_AS_PAIRS, merged_pairs
from schemas.settings.running import RunSettings

T = TypeVar("T")

# For the commands that start from a warehouse. Unlike `run`, they never skip their work.
RUNNING_FLAGS = RunSettings.model_fields.keys() - {"force", "settle"}


def add_refresh_inputs(parser: argparse.ArgumentParser, purpose: str) -> None:
    """Add the files and the warehouse of a refresh. `purpose` describes the demand files."""
    parser.add_argument(
        "files",
        nargs="*",
        metavar="FILE",
        type=input_name,
        help=f"{purpose}: a file, a folder, a glob or a PostgreSQL URL",
    )
    add_file_flags(parser, (*LATEST_KINDS, *FRESH_KINDS))
    add_warehouse(parser)


def add_file_flags(parser: argparse.ArgumentParser, kinds: Iterable[InputKind]) -> None:
    group = parser.add_argument_group("Other input files")
    for kind in kinds:
        text = kind.help.replace("%", "%%")
        group.add_argument(flag_of(kind.name), metavar="FILE", type=input_name, help=text)


def checked_by(parse: Callable[[str], T]) -> Callable[[str], T]:
    """An argument's type that shows the text of its ValueError, which argparse would hide."""

    def checked(text: str) -> T:
        try:
            return parse(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return checked


input_name = checked_by(source_name)


def add_warehouse(parser: argparse.ArgumentParser, default: str = DEFAULT_WAREHOUSE) -> None:
    parser.add_argument(
        "--warehouse",
        metavar="DIR",
        default=default,
        type=absolute_path,
        help=f"the folder that holds the data and the results (default: {default})",
    )


def add_settings(
    parser: argparse.ArgumentParser, names: Iterable[str] | None = None, *, inherited: bool = False
) -> None:
    """Add --config, and a flag for each setting named (default: all).

    `inherited` says that the command starts from the last run's settings.
    """
    fallback = "the last run's settings" if inherited else f"{DEFAULT_CONFIG}, if it is there"
    parser.add_argument(
        "--config", metavar="FILE", help=f"a TOML file of settings (default: {fallback})"
    )
    left = set(Settings.model_fields if names is None else names)
    left -= set(FileSettings.model_fields)  # `add_file_flags` adds these.
    left -= {"rule"}  # Only the config file gives rules.
    models: tuple[type[BaseModel], ...] = (*GROUPS, Settings)
    for model in models:
        group = parser.add_argument_group(model.__doc__)
        for name in [name for name in model.model_fields if name in left]:
            left.remove(name)
            group.add_argument(flag_of(name), **_flag_options(name, show_default=not inherited))


def given_settings(arguments: argparse.Namespace) -> dict[str, Any]:
    """The settings given as flags."""
    given = {name: v for name, v in vars(arguments).items() if v is not None}
    flags = {name: value for name, value in given.items() if name in Settings.model_fields}
    # The goals exclude each other, so one given as a flag clears any from a file or a past run.
    return dict.fromkeys(GOALS if flags.keys() & GOALS else ()) | flags


def config_file(arguments: argparse.Namespace) -> str | None:
    return arguments.config or (DEFAULT_CONFIG if Path(DEFAULT_CONFIG).is_file() else None)


def refresh_parameters(arguments: argparse.Namespace) -> dict[str, Any]:
    """The settings parameters of the refresh flow, checked before anything slow starts."""
    config, flags = config_file(arguments), given_settings(arguments)
    settings = _with_warnings_shown(resolve_settings(flags, config))
    passed = settings.model_dump(mode="json", include=set(flags))
    # A share is passed on as it was typed: 100% would become 1, which could also mean 1%.
    passed |= {name: flags[name] for name in SHARES if name in flags}
    passed |= {n: located(flags[n], Path.cwd()) for n in FileSettings.model_fields if n in flags}
    return {
        "warehouse": str(arguments.warehouse),
        "config": config and str(Path(config).absolute()),
        "settings": passed,
    }


def inherited_settings(arguments: argparse.Namespace, *, with_files: bool = False) -> Settings:
    """The settings of the warehouse's last run, overridden by any --config file, then by flags.

    A run doesn't record the files that its config file named. With `with_files`, those files and
    their column names are taken from the config file, even if it is only the default one.
    """
    from warehouse.published import last_settings

    last = last_settings(arguments.warehouse)
    if with_files:  # Today's files are for today's decision, not for the day of the last run.
        last.pop("as_of", None)
    if with_files and (config := config_file(arguments)):
        last |= files_in(config)
        last["column"] = merged_pairs(last.get("column", ()), resolve_settings({}, config).column)
    return _with_warnings_shown(resolve_settings(given_settings(arguments), arguments.config, last))


def _with_warnings_shown(settings: Settings) -> Settings:
    for warning in settings.warnings:
        print(f"onhand: warning: {warning}", file=sys.stderr)
    return settings


def _flag_options(name: str, *, show_default: bool) -> dict[str, Any]:
    field = Settings.model_fields[name]
    text = field.description or ""
    if show_default and field.default not in (None, ()) and field.annotation is not bool:
        shown = re.sub(r"[() ]", "", str(field.default))
        text += f" (default: {shown})"
    options: dict[str, Any] = {"default": argparse.SUPPRESS, "help": text.replace("%", "%%")}
    kinds = (field.annotation, *get_args(field.annotation))
    if choices := next((get_args(kind) for kind in kinds if get_origin(kind) is Literal), None):
        return options | {"choices": choices}
    if field.annotation is bool:
        return options | {"action": argparse.BooleanOptionalAction}
    assert isinstance(field.json_schema_extra, dict)
    if READ_AS_PAIRS in field.metadata:
        options["action"] = "append"
    return options | {"metavar": field.json_schema_extra["metavar"]}
