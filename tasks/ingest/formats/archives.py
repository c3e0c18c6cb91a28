"""List and open the files in a zip file, within the limits on unpacked size."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from schemas import limits
from schemas.errors import RefusedDataError

_DAMAGED_FILE_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    NotImplementedError,
    UnicodeDecodeError,
)
# Other compression methods unpack a whole block at once, however large it turns out to be.
_SAFE_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


def max_unpacked_bytes(path: Path) -> int:
    in_proportion = limits.MAX_GZIP_RATIO * path.stat().st_size
    return min(limits.MAX_FILE_BYTES, max(limits.ANY_GZIP_BYTES, in_proportion))


def too_large(name: object, limit: int, packing: str) -> RefusedDataError:
    return RefusedDataError(
        f"{name} unpacks to more than {limit / 1e6:,.0f} MB, the limit for a {packing} file of its "
        "size. Check it, then unpack it or split it yourself."
    )


def is_workbook(names: list[str]) -> bool:
    return any(re.fullmatch(r"(?i)content\.xml|xl[/\\].*\.(xml|bin)", name) for name in names)


def members_of(path: Path) -> list[str] | None:
    """The names of the files in a zip file. None for any other file, and for a workbook."""
    with path.open("rb") as file:
        if file.read(4) not in (b"PK\x03\x04", b"PK\x05\x06"):
            return None
    try:
        with zipfile.ZipFile(path) as archive:
            files = [member for member in archive.infolist() if not member.is_dir()]
    except (*_DAMAGED_FILE_ERRORS, ValueError, IndexError) as error:
        if path.suffix.lower() == ".zip":
            raise _damaged(path, error) from None
        return None
    names = [member.filename for member in files]
    if is_workbook(names):
        return None
    # The stated sizes can be trusted, because no member is read past the size that it states.
    if sum(member.file_size for member in files) > (limit := max_unpacked_bytes(path)):
        raise too_large(path, limit, "zip")
    if any(member.flag_bits & 1 for member in files):
        raise RefusedDataError(f"{path} has a password. Unzip it, and give its files.")
    if any(member.compress_type not in _SAFE_METHODS for member in files):
        raise RefusedDataError(
            f"{path} uses a compression method that onhand can't read. "
            "Unzip it, and give its files."
        )
    if len(set(names)) < len(names):
        raise RefusedDataError(
            f"{path} has two files with the same name. Unzip it, and give its files."
        )
    return names


@contextmanager
def open_member(path: Path, name: str) -> Iterator[IO[bytes]]:
    try:
        with zipfile.ZipFile(path) as archive:
            try:
                member = archive.open(name)
            except (KeyError, OSError, ValueError) as error:
                raise _damaged(path, error) from None
            with member:
                yield member
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
        raise _damaged(path, error) from None


def _damaged(path: Path, error: Exception) -> RefusedDataError:
    return RefusedDataError(
        f"{path} can't be unzipped: {str(error).rstrip('.') or 'it ends early'}. "
        "It may be damaged or half written: export it again."
    )
