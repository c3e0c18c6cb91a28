"""A kind of input needs nothing but its declaration."""

import subprocess
import sys
from datetime import date

from schemas.inputs import STOCK_FILE
from schemas.settings.reading import ReadSettings
from tasks.ingest.formats import find_sources
from tasks.ingest.table import read
from tasks.ingest.validate import Validation
from tests.reading.kinds import ON_DISPLAY, STRIKES
from tests.support import REPOSITORY, random_catalogue

# The registry is read on import, so the additions need a process of their own.
SCRIPT = """
from pathlib import Path
from schemas import inputs
from schemas.inputs import InputColumn
from tests.reading.kinds import STRIKES

for registry in ("KINDS", "KEPT_KINDS", "LATEST_KINDS"):
    setattr(inputs, registry, (*getattr(inputs, registry), STRIKES))
added = InputColumn("twin", "code", "A similar item."), InputColumn("life", "duration", "Shelf.")
object.__setattr__(inputs.ITEM_FILE, "columns", inputs.ITEM_FILE.columns + added)

from flows.cli import build_parser
from flows.options import given_settings
from schemas.settings import resolve_settings
from schemas.tables.catalogue import ITEMS
from tasks.history.aggregate import aggregate
from tasks.ingest.load import load_inputs
from tasks.ingest.unload import take_back
from tasks.runtime.step import Run
from tests.workbench import workbench

def ports():
    active = "FROM strike_rows JOIN loads USING (load_id) WHERE status = 'active'"
    return store.run_text(active)["port"].to_list()

with workbench(Path.cwd()) as bench:
    store = bench.store
    run = Run(1, store, resolve_settings({}, "site/onhand.toml"))
    aggregate(run, load_inputs(run, [], None, []))
    assert ports() == ["Brest"]
    assert store.read(ITEMS)["twin", "life"].rows() == [("P0001", 1.5), (None, None)]
    assert set(ITEMS.columns_named("twin", "life")) <= set(ITEMS.published_columns)

    flags = given_settings(build_parser().parse_args(["run", "--strike-days", "new.csv"]))
    run = Run(2, store, resolve_settings(flags))
    load_inputs(run, [], None, [])
    assert ports() == ["Cork"]
    take_back(run, "new.csv")
    assert ports() == ["Brest"]
"""


def test_a_new_kind_is_loaded_replaced_and_unloaded(tmp_path):
    (tmp_path / "site").mkdir()
    for name, text in {
        "site/demand.csv": random_catalogue(items=2, weeks=8).write_csv(),
        "site/items.csv": "sku,twin,life\nP0000,P0001,10.5 days\n",
        "site/old.csv": "Harbour,From,To\nBrest,2024-01-01,2024-01-05\n",
        "site/onhand.toml": 'demand = "demand.csv"\nitems = "items.csv"\nstrike-days = "old.csv"',
        "new.csv": "port,start,end\nCork,2024-02-01,2024-02-02\n",
    }.items():
        (tmp_path / name).write_text(text)
    script = f"import sys; sys.path.insert(0, {str(REPOSITORY)!r})\n{SCRIPT}"
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


def test_a_kind_with_no_sku_gets_its_declared_checks(tmp_path):
    path = tmp_path / "strikes.csv"
    path.write_text(
        "Strikes of 2024\nHafen,From,To,Delay (days)\n"
        "Brest,2024-01-01,2024-01-05,3\nBrest,2024-01-01,2024-01-06,\n,2024-02-01,2024-02-01,\n"
        "Cork,2024-03-02,2024-03-01,\nCork,2024-04-01,,\nTotal,,,3\n"
    )
    (source,) = find_sources([str(path)], tmp_path)
    (chunk,) = read(source, STRIKES, ReadSettings()).chunks
    rows, rejects = Validation(source.name, STRIKES).split(chunk)
    assert rows.select("port", "end", "delay_unit").rows() == [("Brest", date(2024, 1, 5), "day")]
    assert rejects["reason"].to_list() == [
        "the strike is listed on an earlier line too",
        "sku and port are blank",
        "end is before start",
        "end is blank",
    ]


def test_a_file_with_none_of_the_alternative_columns_is_refused(reader):
    assert "sku or port" in reader.refusal("start,end\n2024-01-01,2024-01-02\n", STRIKES)


def test_any_column_can_be_spread_over_a_wide_sheet(reader):
    found = reader("sku,2024-01-01,2024-01-08\nA,yes,no\nB,,1\n", ON_DISPLAY)
    assert found["shown"] == [True, None, False, True]
    assert found["date"] == [date(2024, 1, day) for day in (1, 1, 8, 8)]


def test_a_sheet_is_chosen_by_the_name_of_its_kind(reader):
    def sheet(port):
        return [["port", "start", "end"], [port, "2024-01-01", "2024-01-02"]]

    book = {"Draft": sheet("Cork"), "Strike days": sheet("Brest")}
    assert reader(book, STRIKES, sheet="Draft")["port"] == ["Brest"]
    assert "'strike_days'" in reader.refusal({"A": sheet("Cork"), "B": sheet("Brest")}, STRIKES)


def test_the_header_of_another_kind_is_not_guessed_at(reader):
    assert "quantity" in reader.refusal("sku,date,Quantity on hand\nA,2024-01-01,1\n")
    assert "on_hand" in reader.refusal("sku,Qty (sold)\nA,1\n", STOCK_FILE)
