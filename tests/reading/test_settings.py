"""Files that the settings name, and shares that could mean two things."""

import pytest

from flows.cli import build_parser
from flows.options import refresh_parameters
from schemas.errors import UsageError
from schemas.inputs import DEMAND_FILE, ITEM_FILE
from schemas.settings import resolve_settings
from tasks.ingest.formats import find_sources
from tests.support import random_catalogue


def test_a_configs_paths_start_from_its_own_folder(tmp_path):
    folder = tmp_path / "site [2]"
    folder.mkdir()
    for name in ("a.csv", "b.csv"):
        (folder / name).touch()
    config = folder / "onhand.toml"
    config.write_text('demand = ["*.csv"]\nitems = "postgresql://me:s3cret@db/erp?table=items"')
    settings = resolve_settings({}, config)
    sources = find_sources(settings.files_of(DEMAND_FILE), tmp_path)
    assert [source.path for source in sources] == [folder / "a.csv", folder / "b.csv"]
    assert settings.files_of(ITEM_FILE) == ["postgresql://me@db/erp?table=items"]
    assert settings.model_dump() == resolve_settings().model_dump()


def test_an_address_that_is_refused_is_not_shown():
    with pytest.raises(UsageError, match="postgresql://") as refused:
        resolve_settings({"items": "mysql://me:s3cret@db/erp"})
    assert "s3cret" not in str(refused.value)


def test_serve_passes_on_files_so_that_they_hold_in_any_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    parameters = refresh_parameters(build_parser().parse_args(["serve", "--items", "items.csv"]))
    assert parameters["settings"] == {"items": str(tmp_path / "items.csv")}


def test_run_and_orders_need_no_arguments_if_the_config_names_the_files(onhand):
    onhand.write("demand.csv", random_catalogue(items=2, weeks=8))
    onhand.write("stock.csv", "sku,on_hand\nP0000,7\n")
    onhand.write("onhand.toml", 'demand = "demand.csv"')
    onhand("run")
    assert "--stock" in onhand("orders", status=2).text
    onhand.write("onhand.toml", 'demand = "demand.csv"\nstock = "stock.csv"')
    assert "Nothing has changed" in onhand("run").text
    onhand("orders")
    assert onhand.by_sku("order_proposals", "on_hand") == {"P0000": 7, "P0001": None}


@pytest.mark.parametrize(
    ("typed", "share", "warned"),
    [("1", 1, True), ("1.0", 1, True), ("1%", 0.01, False), ("100%", 1, False), ("2", 0.02, False)],
)
def test_a_bare_1_is_still_100_per_cent_but_gets_a_warning(typed, share, warned, capsys):
    parameters = refresh_parameters(build_parser().parse_args(["run", "--max-rejected", typed]))
    assert ("is read as 100%" in capsys.readouterr().err) == warned
    in_the_flow = resolve_settings(parameters["settings"])
    assert (in_the_flow.max_rejected, bool(in_the_flow.warnings)) == (share, warned)


def test_a_config_is_warned_of_and_a_stored_setting_is_not(tmp_path):
    config = tmp_path / "onhand.toml"
    config.write_text("max_rejected = 1")
    assert f"{config}: max_rejected 1 is read as 100%" in resolve_settings({}, config).warnings[0]
    stored = resolve_settings(defaults={"max_rejected": 1.0})
    assert (stored.max_rejected, stored.warnings) == (1, ())


def test_a_target_of_1_is_explained(reader):
    with pytest.raises(UsageError, match="1 means 100%"):
        resolve_settings({"target": 1})
    found = reader("sku,target\nA,1\nB,1%\nC,95\nD,\n", ITEM_FILE)
    assert found["target"] == [None, 0.01, 0.95, None]
    assert "A target of 1 (line 2) is read as 100%" in found.said


def test_permission_for_one_command_cannot_stand_in_a_config(tmp_path):
    config = tmp_path / "onhand.toml"
    config.write_text("take_over_schema = true")
    with pytest.raises(UsageError, match="Give it as --take-over-schema"):
        resolve_settings({}, config)
