import os
import signal

import pytest

from schemas.errors import OnhandError
from tasks.runtime.outputs import Outputs, replacing


@pytest.fixture
def path(tmp_path):
    (tmp_path / "orders.csv").write_text("old")
    return tmp_path / "orders.csv"


def write_and_commit(path, commit):
    with Outputs() as outputs:
        with replacing(path, outputs) as draft:
            draft.write_text("new")
        with outputs.released_after():
            commit()


def test_a_file_appears_only_after_the_commit(path):
    seen = []
    write_and_commit(path, lambda: seen.extend(p.read_text() for p in path.parent.glob("*.csv")))
    assert seen == ["old"]
    assert [file.read_text() for file in path.parent.iterdir()] == ["new"]


def test_a_failed_commit_leaves_the_old_file_and_no_draft(path):
    with pytest.raises(ZeroDivisionError):
        write_and_commit(path, lambda: 1 / 0)
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]


def test_a_request_to_stop_does_not_come_between_the_commit_and_the_file(path):
    with pytest.raises(KeyboardInterrupt):
        write_and_commit(path, lambda: signal.raise_signal(signal.SIGINT))
    assert path.read_text() == "new"


def test_a_folder_in_the_way_is_found_before_the_commit(tmp_path):
    with pytest.raises(OnhandError, match="is a folder"):
        write_and_commit(tmp_path, pytest.fail)


def test_only_abandoned_drafts_are_deleted(path):
    for age in ("old", "recent"):
        path.with_name(f".onhand-{age}.draft").touch()
    os.utime(path.with_name(".onhand-old.draft"), (0, 0))
    write_and_commit(path, lambda: None)
    assert {file.name for file in path.parent.iterdir()} == {".onhand-recent.draft", "orders.csv"}
