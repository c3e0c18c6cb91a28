"""Read a file as a run would, and report how it was read, without storing anything."""

from dataclasses import dataclass, field
from typing import Any

import polars as pl

from schemas.errors import RefusedDataError
from schemas.inputs import InputKind
from schemas.settings import Settings
from schemas.settings.loading import LoadSettings
from schemas.settings.pairs import split_pair
from schemas.settings.reading import ReadSettings
from schemas.suites import Rule, rules_for
from tasks.ingest.formats import Source
from tasks.ingest.meaning import interpreter
from tasks.ingest.meaning.interpreter import Tally, Total
from tasks.ingest.table import Reading, read
from tasks.ingest.table.header_map import HeaderMap
from tasks.ingest.validate import with_rule_columns
from tasks.runtime.findings import Finding, counted

_FIRST_ROWS = 5
_AMOUNTS = ("quantity", "on_hand")


@dataclass
class Inspection:
    layout: HeaderMap
    is_whole: bool
    first_rows: pl.DataFrame
    totals: list[Total]
    items: int
    dates: tuple[Any, Any] | None
    findings: list[Finding]
    config: dict[str, Any] = field(default_factory=dict)  # settings, with dots in nested names
    refusal: RefusedDataError | None = None


def inspect(source: Source, kind: InputKind, settings: Settings, rows: int | None) -> Inspection:
    """Only the first `rows` rows of the file are read, if that is given."""
    reading, meaning = read(source, kind, settings, rows), interpreter(source.name, kind, settings)
    before, after, kept = Tally(), Tally(), []
    for chunk in reading.chunks:
        before.add("read", chunk.values.height, _amount(chunk.values))
        values = with_rule_columns(meaning.apply(chunk).values, kind)
        values = values.with_columns(reason=_reason(values, [*rules_for(kind), *meaning.checks]))
        for (reason,), part in values.group_by("reason", maintain_order=True):
            after.add(f"set aside: {reason}" if reason else "used", part.height, _amount(part))
        names = [column.name for column in kind.columns]
        units = [f"{name}_unit" for name in names if f"{name}_unit" in values]
        kept.append(values.filter(pl.col("reason").is_null()).select("line", *names, *units))
    if not kept or reading.layout is None:
        raise RefusedDataError(f"{source.name} has no rows under its header.")
    good = pl.concat(kept)
    used = after.totals.pop("used", Total("used", 0, None))
    keys = [name for name in ("sku", "location") if name in good]
    inspection = Inspection(
        reading.layout,
        reading.is_whole,
        good.bottom_k(_FIRST_ROWS, by=[pl.col("line"), pl.int_range(pl.len())]),
        [*before.totals.values(), *meaning.totals(), *after.totals.values(), used],
        good.select(keys).n_unique() if keys and good.height else 0,
        (good["date"].min(), good["date"].max()) if "date" in good and good.height else None,
        [*reading.findings, *meaning.findings()],
        _settings_to_repeat(reading, meaning.roles, settings),
    )
    bad = sum(total.rows for total in after.totals.values())
    try:
        if bad > settings.max_rejected * (bad + used.rows) + 1e-9 or (bad and not used.rows):
            raise RefusedDataError(
                f"{source.name} would be refused: {counted(bad, 'row')} can't be used, and the "
                f"limit is {settings.max_rejected * 100:g}%."
            )
        meaning.require_plausible()
    except RefusedDataError as error:
        inspection.refusal = error
    return inspection


def not_yet_in(suggested: dict[str, Any], config: Settings) -> dict[str, Any]:
    """The suggested settings that the config file doesn't have yet. TOML refuses a repeated key."""
    configured = config.model_dump(mode="json", exclude_unset=True)
    for name, header in map(split_pair, config.column):
        earlier = configured.get(f"column.{name}")
        configured[f"column.{name}"] = header if earlier is None else [*_as_list(earlier), header]
    return {name: value for name, value in suggested.items() if configured.get(name) != value}


def _as_list(headers: str | list[str]) -> list[str]:
    return [headers] if isinstance(headers, str) else headers


def _amount(values: pl.DataFrame) -> float | None:
    return next((float(values[name].sum()) for name in _AMOUNTS if name in values), None)


def _reason(values: pl.DataFrame, rules: list[Rule]) -> pl.Expr:
    """The reason for the first rule that each row breaks, among the rules on a single value.

    A run applies these rules with Great Expectations. That takes seconds to import, so they are
    evaluated directly here.
    """
    reasons = [pl.lit(None, pl.String)]
    for rule in (rule for rule in rules if rule.arguments["column"] in values):
        cells, asked = pl.col(rule.arguments["column"]), rule.arguments
        if "value_set" in asked:
            passes = cells.is_in(asked["value_set"])
        elif "min_value" in asked:
            closed: Any = "right" if asked.get("strict_min") else "both"
            passes = cells.is_between(asked["min_value"], asked["max_value"], closed)
        else:
            passes = cells.is_not_null()
        reasons.append(pl.when(~passes).then(pl.lit(rule.reason)))
    return pl.coalesce(reasons)


def _settings_to_repeat(
    reading: Reading, roles: dict[str, str], settings: Settings
) -> dict[str, Any]:
    """The settings that were given, and those that would make the same choices again."""
    layout = reading.layout
    assert layout is not None
    kind, config = layout.kind, dict[str, Any]()
    for name in (*(column.name for column in kind.columns), *kind.roles):
        own = [n for n in layout.positions(name) if n not in layout.from_headings]
        headers = list(map(layout.name_of, own))
        if choice := settings.choice(kind, name):
            headers = headers or [one for one in choice.headers if one.lower() == "none"]
        if len(in_role := [header for header, role in roles.items() if role == name]) == 1:
            headers = headers or in_role * (name in kind.roles)
        if headers:
            config[f"column.{kind.name}.{name}"] = headers[0] if len(headers) == 1 else headers
    given = {*ReadSettings.model_fields, *LoadSettings.model_fields}
    given = {name for name in given if not name.endswith("column")}
    return (
        config
        | reading.settled
        | settings.model_dump(mode="json", include=given, exclude_defaults=True)
    )
