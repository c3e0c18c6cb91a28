"""A note of a refresh that failed where `runs` could not record it, such as on a bad config file.

Writing it needs neither the lock nor the database, since either may have caused the failure.
The next refresh clears it.
"""

import os
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from warehouse.journal import read_journal
from warehouse.layout import Layout


def note_failure(layout: Layout, message: str) -> None:
    note = _note(layout)
    with suppress(OSError):
        draft = note.with_suffix(f".{os.getpid()}")
        # On a full disk the message can't be written, but an empty note still shows the failure.
        with suppress(OSError):
            draft.write_text(message, encoding="utf-8", errors="backslashreplace")
        draft.replace(note)


def note_unless_recorded(layout: Layout, message: str, started: float) -> None:
    """Note a failure seen from outside the refresh, unless it or a later run is on record."""
    times = [run["started_at"] for run in read_journal(layout)["runs"] if run["command"] == "run"]
    if failure := read_failure(layout):
        times.append(failure["failed_at"])
    if all(time < _as_recorded(started) for time in times):
        with suppress(OSError):
            layout.root.mkdir(parents=True, exist_ok=True)
        note_failure(layout, message)


def clear_failure(layout: Layout) -> None:
    _note(layout).unlink(missing_ok=True)


def read_failure(layout: Layout) -> dict[str, str] | None:
    """`failed_at`, in UTC like the times of runs, and `message`."""
    try:
        time = _as_recorded(_note(layout).stat().st_mtime)
        message = _note(layout).read_text(encoding="utf-8", errors="replace")
    except OSError:
        return None
    lost = f"The cause could not be written down. Check that {layout.root} has free space."
    return {"failed_at": time, "message": message or lost}


def _as_recorded(timestamp: float) -> str:
    return str(datetime.fromtimestamp(timestamp, UTC).replace(tzinfo=None))


def _note(layout: Layout) -> Path:
    return layout.root / "failure.txt"
