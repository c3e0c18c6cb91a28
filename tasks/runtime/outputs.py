"""Output files, which appear whole, and only after what they show has been committed.

Another system may collect a file the moment it appears. So it is written as a hidden draft beside
its destination, under a name that no pattern such as `*.csv` matches, and then renamed.
"""

import os
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from schemas.errors import OnhandError
from tasks.runtime.stopping import uninterrupted

_DRAFT = ".onhand-{}.draft"
# Only a killed process leaves its draft behind, and no process works on one for this long.
_ABANDONED_AFTER_SECONDS = 24 * 3600


class Outputs:
    """The files of one transaction. Drafts that were never released are deleted on leaving.

    with Outputs() as outputs:
        with outputs.draft(path) as draft:
            draft.write_text(text)
        with outputs.released_after():
            connection.commit()
    """

    def __init__(self) -> None:
        self._drafts: dict[Path, Path] = {}

    def __enter__(self) -> "Outputs":
        return self

    def __exit__(self, *_: object) -> None:
        while self._drafts:
            with suppress(OSError):
                self._drafts.popitem()[1].unlink()

    @property
    def waiting(self) -> list[Path]:
        """The destinations of the drafts."""
        return list(self._drafts)

    @contextmanager
    def draft(self, path: Path) -> Iterator[Path]:
        """Yield the file to write in place of `path`. Its name does not end as that of `path`."""
        if path.is_dir():  # Otherwise this would be found only after the commit.
            raise OnhandError(f"{path} can't be written: it is a folder. Name a file.")
        _delete_abandoned_drafts(path.parent)
        draft = self._drafts.setdefault(path, path.with_name(_DRAFT.format(uuid.uuid4().hex)))
        with _explaining(f"{path} can't be written"):
            draft.touch()
            yield draft
            with draft.open("rb+") as file:
                os.fsync(file.fileno())

    @contextmanager
    def released_after(self) -> Iterator[None]:
        """Commit inside this block. If it succeeds, each draft takes the place of its file."""
        with uninterrupted():
            yield
            self._release("The results are stored, but ")

    def _release(self, preface: str = "") -> None:
        for path in self.waiting:
            with _explaining(f"{preface}{path} can't be written"):
                self._drafts[path].replace(path)
            del self._drafts[path]


@contextmanager
def replacing(path: Path, outputs: Outputs | None = None) -> Iterator[Path]:
    """Yield a draft to write, which takes the place of `path` at once, or with `outputs`."""
    with Outputs() as own:
        with (outputs or own).draft(path) as draft:
            yield draft
        own._release()


@contextmanager
def _explaining(failure: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OnhandError(
            f"{failure}: {error.strerror or error}. Check that its folder has free "
            "space, that you may write there, and that no program has the file open."
        ) from None


def _delete_abandoned_drafts(folder: Path) -> None:
    with suppress(OSError):
        for draft in folder.glob(_DRAFT.format("*")):
            if time.time() - draft.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                draft.unlink()
