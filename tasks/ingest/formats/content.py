"""A file's bytes, unpacked if it is gzipped or in a zip file."""

import gzip
import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from schemas import limits
from schemas.errors import RefusedDataError
from tasks.ingest.formats.archives import max_unpacked_bytes, too_large
from tasks.ingest.formats.sources import Source


def is_packed(source: Source) -> bool:
    return source.member is not None or _is_gzipped(source)


def _is_gzipped(source: Source) -> bool:
    with source.open() as file:
        return file.read(2) == b"\x1f\x8b"


@contextmanager
def open_content(source: Source) -> Iterator[IO[bytes]]:
    with source.open() as file:
        if _is_gzipped(source):
            with gzip.GzipFile(fileobj=file) as packed:
                yield io.BufferedReader(_SizeLimitedGzip(source, packed), 1 << 20)
        else:
            yield file


def whole_content(source: Source) -> bytes:
    """All of a file's bytes, for the formats that can't be read as a stream."""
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


class _SizeLimitedGzip(io.RawIOBase):
    """A gzip stream that stops at the size limit, so that a small file can't fill the memory."""

    def __init__(self, source: Source, packed: gzip.GzipFile) -> None:
        self._source = source
        self._packed = packed
        self._limit = max_unpacked_bytes(source.path)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        size = self._packed.readinto(buffer)
        if self._packed.tell() > self._limit:
            raise too_large(self._source.name, self._limit, "gzip")
        return size
