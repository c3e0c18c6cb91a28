"""Find the files that have arrived in a watched folder, and today's stock and open orders.

A file has settled once it has not changed for a given time, and so is no longer being written.
"""

import glob
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from schemas.inputs import FRESH_KINDS, InputKind
from schemas.paths import expanded
from schemas.settings import Settings
from tasks.ingest.formats import looks_like_input

_LONGEST_WAIT = 12  # in multiples of the `settle` setting


class Arrival(NamedTuple):
    """A file in a watched folder. These sort in order of arrival."""

    changed_at: float  # unlike the modification time, this isn't carried over by a copy
    name: str
    size: int

    def is_settled(self, seconds: float) -> bool:
        return time.time() - self.changed_at >= seconds


def arrivals(folder: Path | None, *others: str) -> list[Arrival]:
    """The inputs in a folder, and any of `others` that are files."""
    inside = [path for path in folder.glob("*") if looks_like_input(path)] if folder else []
    found = set()
    for path in (*inside, *map(Path, others)):
        with suppress(OSError):  # it may be renamed as we look
            status = path.stat()
            if path.is_file():
                found.add(Arrival(status.st_ctime, str(path), status.st_size))
    return sorted(found)


def settled_files(folder: Path, seconds: float) -> list[str]:
    """The files that have stopped growing, in order of arrival.

    Every run loads from this whole list, so it doesn't matter which event started it.
    """
    return [arrival.name for arrival in arrivals(folder) if arrival.is_settled(seconds)]


def todays_files(settings: Settings) -> set[Path]:
    """Every file that the settings name, or match by a pattern, as a stock or open orders file.

    These may lie among the demand files, and must not be loaded as demand.
    """
    return {file.resolve() for name in settings.files_of(*FRESH_KINDS) for file in _matches(name)}


def newest(settings: Settings, kind: InputKind, *, settled: bool) -> str | None:
    """The most recently written file that a kind's setting matches, or else the setting itself.

    With `settled`, wait for any file that is still being written.
    """
    if not (names := settings.files_of(kind)):
        return None
    for _ in range(_LONGEST_WAIT * settled):
        found = arrivals(None, *map(str, _matches(names[0])))
        if all(one.is_settled(settings.settle) for one in found):
            break
        time.sleep(settings.settle)
    with suppress(OSError, ValueError):  # the reader will report the missing file
        return str(max(_matches(names[0]), key=lambda file: (file.stat().st_mtime, file.name)))
    return names[0]


def paths_named(name: str) -> list[Path]:
    """The files and folders that a path or a pattern stands for. A URL stands for none."""
    path = expanded(name)
    with suppress(OSError):
        if "://" not in name:
            found = [path] if path.exists() else glob.glob(str(path), recursive=True)  # noqa: PTH207
            return list(map(Path, found))
    return []


def _matches(name: str) -> list[Path]:
    named = expanded(name)
    files = filter(Path.is_file, paths_named(name))
    return [file for file in files if file == named or looks_like_input(file)]
