"""A refresh that fails where `runs` can't record it still fails `status`."""

import duckdb
import pytest
from prefect.settings import PREFECT_API_URL, temporary_settings

from flows import recording
from flows.refresh import refresh
from schemas.errors import OnhandError
from schemas.settings import Settings
from tests.support import weekly
from warehouse.layout import Layout
from warehouse.lock import writer_lock


@pytest.fixture
def planned(onhand):
    onhand("run", onhand.write("d.csv", weekly({"A": [1, 2, 3]})))
    return onhand


def test_status_tells_of_a_refresh_that_could_not_start(planned, relay, monkeypatch):
    def assert_failed_until_the_next_refresh(words):
        assert words in planned("status", status=1).text
        planned("run")
        planned("status")

    planned.write("typo.toml", "tagret = 90")
    with pytest.raises(OnhandError):
        refresh(config="typo.toml")
    assert_failed_until_the_next_refresh("tagret is not a setting")

    planned("run", "--config", "typo.toml", status=2)
    assert_failed_until_the_next_refresh("tagret is not a setting")

    with writer_lock(Layout(planned.folder / "onhand-data"), 0), monkeypatch.context() as patch:
        patch.setenv("PREFECT__RUNTIME__DEPLOYMENT__ID", "as-if-deployed")
        with pytest.raises(OnhandError):
            refresh(settings={"lock_wait": 0})
    assert_failed_until_the_next_refresh("Another run is still writing")

    relay.cut()
    with temporary_settings({PREFECT_API_URL: relay.url}):
        planned("run", status=1)
    assert_failed_until_the_next_refresh("does not answer")

    planned("run", "--target", "high", status=2)
    planned("status")


@pytest.mark.parametrize("recordable", [True, False])
def test_status_explains_a_full_disk(planned, monkeypatch, recordable):
    def fail(*_):
        raise duckdb.IOException("IO Error: Could not write file: No space left on device")

    if not recordable:
        monkeypatch.setattr(recording, "record_end", fail)
    with pytest.raises(OnhandError), recording.recorded_run("onhand-data", "run", Settings()):
        fail()
    said = planned("status", status=1).text
    assert "could not be written: IO Error" in said
    assert "IOException" not in said
