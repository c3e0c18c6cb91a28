"""Which files wait in the inbox unread, so that `onhand status` can tell when none is watching.

The warehouse keeps a note of where its inbox is, and of the files there that a refresh has seen.
"""

import json
import os
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from schemas.inputs import KINDS
from schemas.settings import Settings
from tasks.ingest.formats.sources import is_hidden_or_unfinished, looks_like_input
from tasks.ingest.inbox import paths_named
from tasks.runtime.outputs import replacing
from warehouse.layout import Layout
from warehouse.lock import is_locked

_NOTE = "inbox.json"
_START_SECONDS = 60  # allowed for a refresh to start, once a file has settled


class Unread(NamedTuple):
    """Paths, by the reason that they have not been read."""

    overdue: list[str]
    in_subfolders: list[str]
    not_tables: list[str]


def note_inbox(layout: Layout, inbox: Path, settle: float) -> None:
    """Say where the inbox is, before any refresh has looked there."""
    layout.root.mkdir(parents=True, exist_ok=True)
    _write_note(layout, inbox, settle, _read_note(layout).get("seen", []))


@contextmanager
def noting_what_is_read(
    layout: Layout, inbox: str | None, settings: Settings, names: Iterable[str | None]
) -> Iterator[None]:
    """If the block succeeds, note as seen the files that `names` or the settings stand for.

    They are looked at first, so a file that changes during the block stays unread.
    """
    if inbox is None:
        yield
        return
    named = set(_files_named([*names, *settings.files_of(*KINDS), settings.orders_output]))
    earlier = set(_read_note(layout).get("seen", []))
    seen = [
        mark
        for path, mark, _ in _files_under(Path(inbox), layout)
        if mark in earlier or path.resolve() in named
    ]
    yield
    _write_note(layout, Path(inbox), settings.settle, seen, settings.orders_output)


def unread_files(layout: Layout) -> Unread:
    found, note = Unread([], [], []), _read_note(layout)
    if not note or is_locked(layout):  # A run may be reading them, or holding up the one that will.
        return found
    inbox, seen, now = layout.root / note["inbox"], set(note["seen"]), time.time()
    for path, mark, changed_at in _files_under(inbox, layout):
        settled_at = changed_at + note["settle"]
        if mark in seen or settled_at > now or str(path.resolve()) == note["output"]:
            continue
        if not looks_like_input(path):
            found.not_tables.append(str(path))
        elif path.parent != inbox:
            found.in_subfolders.append(str(path))
        elif max(settled_at, note["written_at"]) + _START_SECONDS < now:
            found.overdue.append(str(path))
    return found


def _files_under(inbox: Path, layout: Layout) -> Iterator[tuple[Path, str, float]]:
    """Each file, a mark that it keeps if it is moved to another folder, and when it arrived."""
    for folder, subfolders, names in os.walk(inbox):
        subfolders[:] = [
            name
            for name in sorted(subfolders)
            if not name.startswith(".") and Path(folder, name).resolve() != layout.root.resolve()
        ]
        for path in (Path(folder, name) for name in sorted(names)):
            with suppress(OSError):  # it may be renamed as we look
                status = path.stat()
                if status.st_size and not is_hidden_or_unfinished(path):
                    mark = f"{path.name} {status.st_size} {status.st_mtime_ns}"
                    yield path, mark, status.st_ctime


def _files_named(names: Iterable[str | None]) -> Iterator[Path]:
    for name in filter(None, names):
        for path in paths_named(name):
            yield from (file.resolve() for file in (path.iterdir() if path.is_dir() else [path]))


def _read_note(layout: Layout) -> dict[str, Any]:
    try:
        return json.loads((layout.root / _NOTE).read_text())
    except (OSError, ValueError):
        return {}


def _write_note(
    layout: Layout, inbox: Path, settle: float, seen: list[str], output: str | None = None
) -> None:
    inbox = inbox.absolute()
    note = {
        # An inbox inside the warehouse moves with it.
        "inbox": str(inbox.relative_to(layout.root) if layout.root in inbox.parents else inbox),
        "settle": settle,
        "written_at": time.time(),
        "output": output and str(Path(output).resolve()),
        "seen": seen,
    }
    with replacing(layout.root / _NOTE) as draft:
        draft.write_text(json.dumps(note))
