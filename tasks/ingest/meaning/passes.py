"""Go through a file's chunks as often as its meaning requires, reading it as seldom as possible."""

from collections.abc import Callable, Iterable, Iterator
from copy import copy

from schemas.inputs import InputKind
from schemas.settings import Settings
from tasks.ingest.formats import Source
from tasks.ingest.table import Chunk, read

# Each call goes through the whole file.
Survey = Callable[[], Iterable[Chunk]]

_KEPT_CELLS = 20_000_000  # a file with no more cells stays in memory from one pass to the next


class Passes:
    """Any number of calls to `survey`, and then one to `last`. With no survey, it reads once.

    A kind of file that has no row for each period is small, and comes as one chunk.
    """

    def __init__(
        self, source: Source, kind: InputKind, settings: Settings, max_rows: int | None
    ) -> None:
        self._read = lambda: read(source, kind, settings, max_rows)
        self.reading = self._read()
        chunks = self.reading.chunks
        first = [next(chunks, None)] if kind.wide else list(chunks)
        kept = [chunk for chunk in first if chunk]
        self._kept: list[Chunk] | None = [Chunk.joined(kept)] if len(kept) > 1 else kept

    @property
    def first(self) -> Chunk | None:
        """The first chunk, until a pass has begun. None if the file has no rows."""
        return self._kept[0] if self._kept else None

    def survey(self) -> Iterator[Chunk]:
        if self._kept is None:
            yield from self._read().chunks
            return
        yield from map(copy, self._kept)
        for chunk in self.reading.chunks:
            if self._kept is not None:
                self._kept.append(chunk)
                rows = sum(one.values.height for one in self._kept)
                if rows * (len(chunk.all_headers) + len(chunk.headers)) > _KEPT_CELLS:
                    self._kept = None
            yield copy(chunk)

    def last(self) -> Iterator[Chunk]:
        kept, self._kept = self._kept, None
        if kept is None:
            self.reading = self._read()
        while kept:
            yield kept.pop(0)
        yield from self.reading.chunks
