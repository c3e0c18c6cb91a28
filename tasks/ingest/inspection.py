"""Read a file as a run would, and report how it was read, without storing anything."""

from dataclasses import dataclass
from typing import Any

import polars as pl

from schemas.errors import RefusedDataError
from schemas.inputs import InputKind
from schemas.inputs.open_orders import OPEN_ORDERS_FILE
from schemas.settings import Settings
from schemas.settings.loading import LoadSettings
from schemas.settings.pairs import split_pair
from schemas.settings.reading import ReadSettings
from tasks.ingest.formats import Source
from tasks.ingest.meaning.interpreter import amount_of
from tasks.ingest.meaning.tally import Total
from tasks.ingest.table import Reading
from tasks.ingest.table.header_map import HeaderMap
from tasks.ingest.validated_input import ValidatedInput
from tasks.runtime.findings import Finding

_FIRST_ROWS = 5


@dataclass
class Inspection:
    layout: HeaderMap
    is_whole: bool
    first_rows: pl.DataFrame
    totals: list[Total]
    items: int
    dates: tuple[Any, Any] | None
    findings: list[Finding]
    unused_values: dict[str, list[Total]]  # of each unused column with few values, by its header
    config: dict[str, Any]  # settings, with dots in nested names
    refusal: RefusedDataError | None = None


def inspect(source: Source, kind: InputKind, settings: Settings, rows: int | None) -> Inspection:
    """Only the first `rows` rows of the file are read, if that is given."""
    validated, kept = ValidatedInput(source, kind, settings, max_rows=rows), []
    for _, values, _ in validated.checked():
        names = [column.name for column in kind.columns]
        further = [*(f"{name}_unit" for name in names), "expiry_date"]
        values = values.filter(pl.col("left_out").is_null()) if kind.is_history else values
        kept.append(values.select("line", *names, *(name for name in further if name in values)))
    meaning, validation = validated.meaning, validated.validation
    reading = meaning.reading
    if not kept or reading.layout is None:
        raise RefusedDataError(f"{source.name} has no rows under its header.")
    good = pl.concat(kept)
    set_aside = [
        Total(f"set aside: {reason}", count, validation.units_set_aside.get(reason))
        for reason, count in validation.failures.items()
    ]
    amounts = amount_of(good)
    used = Total("used", good.height, None if amounts is None else float(amounts.sum()))
    keys = [name for name in ("sku", "location") if name in good]
    inspection = Inspection(
        reading.layout,
        reading.is_whole,
        good.bottom_k(_FIRST_ROWS, by=[pl.col("line"), pl.int_range(pl.len())]),
        [meaning.read, *meaning.tally.totals.values(), *set_aside, used],
        good.select(keys).n_unique() if keys and good.height else 0,
        (good["date"].min(), good["date"].max()) if "date" in good and good.height else None,
        [*reading.findings, *meaning.findings()],
        meaning.unused.values,
        _settings_to_repeat(reading, meaning.columns.roles, settings),
    )
    try:
        validated.require_usable(may_be_empty=kind is OPEN_ORDERS_FILE)
        if reading.is_whole:
            validated.require_units()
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


def _settings_to_repeat(
    reading: Reading, roles: dict[str, str], settings: Settings
) -> dict[str, Any]:
    """The settings that were given, and those that would make the same choices again."""
    layout = reading.layout
    assert layout is not None
    kind, config = layout.kind, dict[str, Any]()
    for name in kind.fields:
        own = [n for n in layout.positions(name) if n not in layout.from_headings]
        headers = list(map(layout.name_of, own))
        if (choice := settings.choice(kind, name)) and choice.is_none:
            headers = headers or ["none"]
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
