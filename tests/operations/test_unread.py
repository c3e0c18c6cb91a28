import time

import pytest

from schemas.settings import Settings
from tasks.ingest.unread import note_inbox, noting_what_is_read, unread_files
from tasks.present.status import health
from warehouse.layout import Layout
from warehouse.lock import writer_lock


class Inbox:
    def __init__(self, folder, monkeypatch):
        self.folder, self.layout = folder, Layout(folder / "warehouse")
        self._monkeypatch = monkeypatch
        note_inbox(self.layout, folder, 5)

    def drop(self, name, text="sku,date,quantity"):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(text)
        return path

    def refresh(self, *files, **settings):
        names = list(map(str, files))
        return noting_what_is_read(self.layout, str(self.folder), Settings(**settings), names)

    def after(self, seconds, look=unread_files):
        later = time.time() + seconds
        with self._monkeypatch.context() as patch:
            patch.setattr(time, "time", lambda: later)
            return look(self.layout)


@pytest.fixture
def inbox(tmp_path, monkeypatch):
    return Inbox(tmp_path, monkeypatch)


def test_a_file_is_overdue_once_a_refresh_has_had_time_to_start(inbox):
    file = inbox.drop("demand.csv")
    assert (inbox.after(30).overdue, inbox.after(90).overdue) == ([], [str(file)])
    with writer_lock(inbox.layout, 0):
        assert not any(inbox.after(90))
    with inbox.refresh(file):
        pass
    assert not any(inbox.after(90))


def test_a_file_stays_unread_if_its_refresh_fails_or_it_changes_meanwhile(inbox):
    file = inbox.drop("demand.csv")
    with pytest.raises(ZeroDivisionError), inbox.refresh(file):
        raise ZeroDivisionError
    assert inbox.after(90).overdue == [str(file)]
    with inbox.refresh(file):
        inbox.drop("demand.csv", "sku,date,quantity\nA,2024-01-01,1")
    assert inbox.after(90).overdue == [str(file)]


def test_a_subfolder_may_hold_only_what_was_read_or_written(inbox):
    read, stray = inbox.drop("week1.csv"), inbox.drop("done/week2.csv")
    for name in ("master/items.csv", "stock/monday.csv", ".old/week0.csv", "week3.csv.part"):
        inbox.drop(name)
    named = {"items": "master/items.csv", "stock": "stock/*.csv", "orders_output": "out/orders.csv"}
    settings = {name: str(inbox.folder / path) for name, path in named.items()}
    with inbox.refresh(read, **settings):
        pass
    read.rename(inbox.folder / "done/week1.csv")
    with inbox.refresh(**settings):
        inbox.drop("out/orders.csv")
    assert inbox.after(90) == ([], [str(stray)], [])


def test_status_names_the_unread_files(inbox):
    for name in ("late.csv", "north/sales.csv", "sales.json"):
        inbox.drop(name)
    state = inbox.after(90, lambda layout: health(layout, None, None))
    problems = " ".join(state["problems"])
    assert "late.csv" in problems and "sales.csv" in problems and "sales.json" not in problems
    assert "sales.json" in state["warnings"][0]
