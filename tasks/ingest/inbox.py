"""The files in a watched folder."""

import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from tasks.ingest.formats import looks_like_input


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
