"""Reading a file through every step that the commands and `inspect` share."""

import shlex
from dataclasses import dataclass
from functools import cache

import polars as pl

from flows.cli import build_parser
from flows.options import given_settings
from schemas.errors import RefusedDataError
from schemas.inputs import KINDS, OPEN_ORDERS_FILE
from schemas.settings import resolve_settings
from tasks.ingest.formats import find_sources
from tasks.ingest.validated_input import ValidatedInput
from warehouse import loads

KIND = {kind.name: kind for kind in KINDS}
parser = cache(build_parser)


@dataclass
class Outcome:
    rows: pl.DataFrame | None  # None if the file was refused
    said: str  # the refusal, or else the warnings
    notes: str = ""

    @property
    def units(self):
        return self.rows["on_hand" if "on_hand" in self.rows else "quantity"].sum()

    @property
    def by_item(self):
        amount = "on_hand" if "on_hand" in self.rows else "quantity"
        return dict(self.rows.group_by("sku").agg(pl.sum(amount)).rows())


def read_whole(path, kind, flags=""):
    """The flags are parsed as by the command that reads this kind of file, so they must exist."""
    kind = KIND[kind]
    command = "orders" if kind.use == "fresh" else "run"
    settings = resolve_settings(given_settings(parser().parse_args([command, *shlex.split(flags)])))
    try:
        (source,) = find_sources([str(path)], path.parent)
        validated = ValidatedInput(source, kind, settings)
        names = [column.name for column in kind.columns]
        rows = [rows.select(names) for _, rows, _ in validated.checked()]
        validated.require_usable(may_be_empty=kind is OPEN_ORDERS_FILE)
        validated.require_units()
    except RefusedDataError as error:
        return Outcome(None, str(error).replace(str(path), ""))
    said = {
        outcome: " ".join(one.message for one in validated.findings() if one.outcome == outcome)
        for outcome in ("warning", "note")
    }
    return Outcome(pl.concat(rows), said["warning"], said["note"])


# For the files in the repository, which several tests read with the same flags.
read_fixture = cache(read_whole)


def demand_from(summed, *files, **settings):
    """The `demand` table that these files give by themselves. None of their rows may be bad."""
    rows = summed(*files, **settings).store.frame("demand")
    assert summed.sql("FROM rejected_rows").is_empty(), files
    for load in loads.active_loads(summed.store):
        loads.remove(summed.store, load)
    return rows
