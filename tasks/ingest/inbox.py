"""The files in a watched folder."""

import glob
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from schemas.inputs import FRESH_KINDS, InputKind
from schemas.settings import Settings
from tasks.ingest.formats import looks_like_input

_LONGEST_WAIT = 12  # settling times


class Arrival(NamedTuple):
    """Sorts in order of arrival."""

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
    """Every file that is named, or matched by a pattern, as one of them."""
    return {file.resolve() for name in settings.files_of(*FRESH_KINDS) for file in _matches(name)}


def newest(settings: Settings, kind: InputKind, *, settled: bool) -> str | None:
    """The last written of the files that a kind's name stands for, or else the name itself.

    If it must be `settled`, one that is still being written is waited for.
    """
    if not (names := settings.files_of(kind)):
        return None
    for _ in range(_LONGEST_WAIT * settled):
        found = arrivals(None, *map(str, _matches(names[0])))
        if all(one.is_settled(settings.settle) for one in found):
            break
        time.sleep(settings.settle)
    with suppress(OSError, ValueError):  # the reader says what is missing
        return str(max(_matches(names[0]), key=lambda file: (file.stat().st_mtime, file.name)))
    return names[0]


def _matches(name: str) -> list[Path]:
    path = Path(name).expanduser()
    with suppress(OSError):
        if "://" not in name:
            found = [path] if path.exists() else map(Path, glob.glob(str(path)))  # noqa: PTH207
            return [
                file
                for file in found
                if file.is_file() and (file == path or looks_like_input(file))
            ]
    return []
