"""Remember how each export was read, and warn when the next one reads differently.

Nobody watches a scheduled run, so a renamed column or a new status would otherwise change the plan
without notice.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from pathlib import PurePath

import polars as pl

from schemas.tables.storage import PAST_READINGS
from tasks.ingest.formats import Source
from tasks.ingest.header_names import compact
from tasks.ingest.meaning import Interpreter
from tasks.runtime.findings import Finding, quoted
from tasks.runtime.step import Run

_CHECK = "the export reads as before"


@dataclass(frozen=True)
class _Record:
    """How one file was read."""

    headers: list[str]
    fields: dict[str, list[str]]  # the headers that each field was read from
    roles: dict[str, str]  # the role of each other header that was used
    formats: dict[str, str]
    statuses: dict[str, list[str]]  # every value seen so far in each status or type column


def compare_with_last(
    run: Run, source: Source, content_hash: str, meaning: Interpreter
) -> list[Finding]:
    """Record a finished reading. The warning is repeated for as long as the file is unchanged."""
    if meaning.reading.layout is None or source.frame is not None:
        return []
    kind, now = meaning.kind, _record_of(meaning)
    # Demand may come from several exports. Files whose names differ only in numbers are one export.
    series = re.sub(r"\d+", "0", PurePath(source.name).name) if kind.is_history else ""
    earlier = run.store.read(PAST_READINGS).filter(kind=kind.name).sort("run_id").to_dicts()
    last = next((row for row in earlier if row["series"] == series), None)
    last = last or next((row for row in reversed(earlier) if _is_alike(row, now)), None)
    warning, first_run_id = None, last["first_run_id"] if last else run.id
    if last:
        before = _Record(**json.loads(last["reading"]))
        changes = list(_changes(before, now, meaning))
        if last["content_hash"] == content_hash:
            warning = last["warning"]
        elif changes and first_run_id < run.id:
            warning = (
                f"This export reads differently from the last one ({last['file']}): "
                f"{'; '.join(changes)}. Check it with `onhand inspect`."
            )
        seen = {h: sorted({*v, *before.statuses.get(h, ())}) for h, v in now.statuses.items()}
        now = replace(now, statuses=seen)
    run.store.run_text(
        "DELETE FROM past_readings WHERE kind = $kind AND series = $series",
        kind=kind.name,
        series=series,
    )
    row = {
        "kind": kind.name,
        "series": series,
        "file": PurePath(source.name).name,
        "content_hash": content_hash,
        "run_id": run.id,
        "first_run_id": first_run_id,
        "reading": json.dumps(asdict(now)),
        "warning": warning,
    }
    run.store.append(PAST_READINGS, pl.DataFrame([row], schema_overrides={"warning": pl.String}))
    return [Finding(_CHECK, "warning", warning, 1)] if warning else []


def _record_of(meaning: Interpreter) -> _Record:
    layout, settled = meaning.reading.layout, meaning.reading.settled
    assert layout is not None
    return _Record(
        [cell for n, cell in enumerate(layout.header.cells) if cell and n not in layout.spread],
        {name: list(map(layout.title, layout.positions(name))) for name in layout.columns},
        {layout.title(position): role for position, role in layout.used_later.items()},
        {name: settled[name] for name in ("date_format", "decimal") if name in settled},
        {header: sorted(values) for header, values in meaning.statuses.items()},
    )


def _is_alike(row: dict[str, str], now: _Record) -> bool:
    """Whether a file with another name has so many of the same headers that it is the same export.

    Three are not enough, since a file of corrections has only the item, the date and the quantity.
    """
    old, new = set(json.loads(row["reading"])["headers"]), set(now.headers)
    return len(old & new) > max(3, len(old | new) / 2)


def _changes(before: _Record, now: _Record, meaning: Interpreter) -> Iterator[str]:
    present = set(map(compact, now.headers))
    for name in dict.fromkeys([*before.fields, *now.fields]):
        old, new = before.fields.get(name, []), now.fields.get(name, [])
        is_same = list(map(compact, old)) == list(map(compact, new))
        if is_same or meaning.settings.choice(meaning.kind, name):
            continue
        if old and new:
            yield f"the {name} is now read from {quoted(new)}, and not {quoted(old)}"
        elif new:
            yield f"it now gives the {name}, under {quoted(new)}"
        else:
            yield f"the {name} column, {quoted(old)}, is gone"
    for header, role in before.roles.items():
        if compact(header) not in present:
            yield f"the {role} column, {header!r}, is gone"
    for name, old_format in before.formats.items():
        if (new_format := now.formats.get(name, old_format)) != old_format:
            yield f"its {name.replace('_', ' ')} is {new_format}, and was {old_format}"
    for header, values in now.statuses.items():
        known = set(map(compact, before.statuses.get(header, ())))
        if known and (added := [value for value in values if compact(value) not in known]):
            yield f"{header!r} has {quoted(added)} for the first time"
