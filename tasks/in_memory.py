"""Plan from data frames in an in-memory database. This does the work of `onhand.plan_frame`."""

import difflib
import logging
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import polars as pl

from schemas.errors import OnhandError
from schemas.inputs import DEMAND_FILE, FRESH_KINDS, KEPT_KINDS
from schemas.settings import Settings, resolve_settings
from schemas.settings.ordering import OrderSettings
from schemas.settings.running import RunSettings
from schemas.tables.audit import REJECTED_ROWS, VALIDATION_RESULTS
from schemas.tables.policy import POLICY
from tasks.ingest.formats.data_frames import as_polars
from tasks.ingest.load import load_frames
from tasks.planning.sequence import plan_stored_demand
from tasks.present.keyword_arguments import flags_as_arguments
from tasks.runtime.step import Run, log, thread_count
from warehouse.store import open_in_memory

# These are about orders, files or a warehouse. They are refused, so that none is silently ignored.
_COMMAND_LINE_ONLY = {
    *OrderSettings.model_fields,
    *RunSettings.model_fields,
    *(kind.name for kind in FRESH_KINDS),
    *("config", "warehouse", "title", "sheet", "item_sheet", "encoding", "overlap", "older_rows"),
} - {"threads", "batch_size"}
_ARGUMENTS = Settings.model_fields.keys() - _COMMAND_LINE_ONLY


def plan_in_memory(arguments: Mapping[str, Any]) -> tuple[Any, list[str]]:
    """The `policy` table, in the same kind of frame as the demand, and the warnings to issue."""
    _require_known(arguments)
    given = {name: value for name, value in arguments.items() if value is not None}
    frames = {
        kind: as_polars(given.pop(kind.name, None), kind.name)
        for kind in KEPT_KINDS
        if kind.name in given or kind is DEMAND_FILE
    }
    try:
        settings = resolve_settings(given)
        with _warnings_left_visible(), open_in_memory(threads=thread_count(settings)) as store:
            run = Run(1, store, settings)
            plan_stored_demand(run, load_frames(run, frames))
            policy = store.read(POLICY).sort("item_no").select(_published_names())
            messages = [*settings.warnings, *_findings(run, "warning"), *_rows_set_aside(run)]
            log.info("Demand is summed by %s.", run.facts["period"])
            for note in _findings(run, "note"):
                log.info(flags_as_arguments(note))
    except OnhandError as error:
        raise ValueError(flags_as_arguments(str(error))) from None
    is_polars = isinstance(arguments[DEMAND_FILE.name], pl.DataFrame)
    return policy if is_polars else policy.to_pandas(), list(map(flags_as_arguments, messages))


@contextmanager
def _warnings_left_visible() -> Iterator[None]:
    """Importing Great Expectations diverts every warning of the process to a silent logger."""
    shown_by = warnings.showwarning
    try:
        yield
    finally:
        if warnings.showwarning is not shown_by:
            logging.captureWarnings(False)


def _require_known(arguments: Mapping[str, Any]) -> None:
    for name in arguments:
        if name in _COMMAND_LINE_ONLY:
            raise TypeError(
                f"plan_frame does not take {name}, because it proposes no orders, reads no files "
                "and keeps no warehouse. Leave it out, or use `onhand run`."
            )
        if name not in _ARGUMENTS:
            nearest = difflib.get_close_matches(name, _ARGUMENTS, 1)
            remedy = f"Did you mean {nearest[0]}?" if nearest else "See help(onhand.plan_frame)."
            raise TypeError(f"plan_frame has no argument named {name}. {remedy}")


def _published_names() -> list[str]:
    return [column.name for column in POLICY.published_columns]


def _findings(run: Run, outcome: str) -> Iterator[str]:
    findings = run.store.read(VALIDATION_RESULTS).filter(outcome=outcome)
    for source, message in findings["file", "message"].iter_rows():
        yield f"In {source}: {message}" if source else message


def _rows_set_aside(run: Run) -> Iterator[str]:
    """The caller has no `rejected_rows` table to look in, so an example follows the counts."""
    messages = list(_findings(run, "set_aside"))
    rejected = run.store.read(REJECTED_ROWS).unique(["file", "reason"], keep="first")
    examples = rejected.sort("file", "line")["file", "line", "reason", "row_as_read"].iter_rows()
    if messages:
        lines = [f"  line {n} of {source} ({why}): {row[:160]}" for source, n, why, row in examples]
        yield "\n".join([*messages, "For example:", *lines])
