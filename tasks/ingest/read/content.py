"""A file's bytes, unpacked if it is gzipped."""

import gzip
import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from schemas import limits
from schemas.errors import RefusedDataError
from tasks.ingest.read.sources import Source


def is_gzipped(source: Source) -> bool:
    with source.path.open("rb") as file:
        return file.read(2) == b"\x1f\x8b"


@contextmanager
def open_content(source: Source) -> Iterator[IO[bytes]]:
    if is_gzipped(source):
        with gzip.open(source.path) as packed:
            yield io.BufferedReader(_Unpacking(source, packed), 1 << 20)
    else:
        with source.path.open("rb") as file:
            yield file


def whole_content(source: Source) -> bytes:
    """For the formats that can't be streamed."""
    with open_content(source) as file:
        blocks, size = [], 0
        while block := file.read(1 << 24):
            size += len(block)
            require_workbook_size(source, size)
            blocks.append(block)
    return b"".join(blocks)


def require_workbook_size(source: Source, size: int) -> None:
    if size > limits.MAX_WORKBOOK_BYTES:
        raise RefusedDataError(
            f"{source.name} unpacks to more than {limits.MAX_WORKBOOK_BYTES / 1e9:g} GB, the limit "
            "for a workbook. Save the table as CSV or as plain Parquet."
        )


class _Unpacking(io.RawIOBase):
    """Stops a small file from unpacking without end."""

    def __init__(self, source: Source, packed: gzip.GzipFile) -> None:
        self._source = source
        self._packed = packed
        in_proportion = limits.MAX_GZIP_RATIO * source.path.stat().st_size
        self._limit = min(limits.MAX_FILE_BYTES, max(limits.ANY_GZIP_BYTES, in_proportion))

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        size = self._packed.readinto(buffer)
        if self._packed.tell() > self._limit:
            raise RefusedDataError(
                f"{self._source.name} unpacks to more than {self._limit / 1e6:,.0f} MB, the limit "
                "for a gzip file of its size. Check it, then unpack it or split it yourself."
            )
        return size
