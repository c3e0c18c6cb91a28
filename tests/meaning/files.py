"""Reading a file and working out what it means, with no flow."""

from dataclasses import dataclass
from pathlib import Path

import polars as pl
import pytest

from schemas.errors import RefusedDataError
from schemas.inputs import DEMAND_FILE
from schemas.settings import Settings
from tasks.ingest.formats import find_sources
from tasks.ingest.meaning import Interpreter, interpreter

CASES = Path(__file__).parent / "cases"


def dated(header, *lines):
    """Lines of item A, on a day."""
    return "\n".join([f"sku,date,{header}", *(f"A,2024-01-15,{line}" for line in lines)])


@dataclass
class Meant:
    rows: pl.DataFrame
    findings: list
    rules: Interpreter

    @property
    def total(self):
        return self.rows["quantity"].sum()

    @property
    def totals(self):
        return dict(self.rows.group_by("sku").agg(pl.sum("quantity")).iter_rows())

    @property
    def positions(self):
        position = (
            pl.sum("on_hand") + pl.sum("on_order") - pl.sum("reserved") - pl.sum("backorders")
        )
        return dict(self.rows.group_by("sku").agg(position).iter_rows())

    def said(self, *outcomes):
        outcomes = outcomes or ("note", "warning")
        return " ".join(found.message for found in self.findings if found.outcome in outcomes)


class Meaning:
    """Takes the name of a case, or a file's text."""

    def __init__(self, folder):
        self.folder = folder

    def __call__(self, content, kind=DEMAND_FILE, catalogue=None, **settings):
        path = CASES / content if "\n" not in content else self.folder / "file.csv"
        if "\n" in content:
            path.write_text(content, encoding="utf-8")
        (source,) = find_sources([str(path)], self.folder)
        rules = interpreter(source, kind, Settings(**settings), catalogue)
        chunks = [chunk.values for chunk in rules.chunks()]
        rules.require_plausible()
        return Meant(pl.concat(chunks), rules.findings(), rules)

    def refusal(self, *arguments, **settings):
        with pytest.raises(RefusedDataError) as refused:
            self(*arguments, **settings)
        return str(refused.value)
