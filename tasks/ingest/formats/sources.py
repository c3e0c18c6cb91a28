"""Turn the user's arguments (files, folders, patterns and URLs) into the files to read."""

import fnmatch
import glob
import hashlib
import os
import re
import zipfile
from collections.abc import Iterable
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO

import polars as pl

from schemas import limits
from schemas.errors import RefusedDataError
from schemas.inputs import InputKind
from schemas.paths import expanded
from schemas.secrets import hide_password, is_postgres_url
from schemas.settings import flag_of
from tasks.ingest.formats.archives import members_of, open_member
from tasks.ingest.formats.grid import Grid
from tasks.ingest.formats.postgres import copy_to_parquet
from tasks.runtime.findings import quoted

_INPUT_SUFFIX = r"(?i)\.(csv|tsv|tab|txt|parquet|pq|xls[xmb]?|ods|mht|mhtml|gz|zip)"
_NOT_A_TABLE = r"(?i)(read|lies|lisez)[-_ ]?(me|mich|moi)|l[eé]ame|licen[cs]e"
_UNFINISHED = (".part", ".partial", ".tmp", ".crdownload", ".download", ".filepart", ".swp", "~")


@dataclass(frozen=True)
class Source:
    """One file. `name` is what is shown and stored, and says whether two loads are one file."""

    name: str
    path: Path
    passed_over: tuple[str, ...] = ()  # files in the same folder or pattern that are not read
    known_hash: str | None = None
    member: str | None = None  # its name in the zip file at `path`
    frame: pl.DataFrame | None = None  # the rows themselves, if they come from no file
    grids: tuple[Grid, ...] = ()  # the sheets to read, if the file has been opened already

    def open(self) -> AbstractContextManager[IO[bytes]]:
        return self.path.open("rb") if self.member is None else open_member(self.path, self.member)

    def content_hash(self) -> str:
        if self.known_hash:
            return self.known_hash
        digest = hashlib.sha256()
        with self.open() as file:
            while block := file.read(1 << 18):
                digest.update(block)
        return digest.hexdigest()


def looks_like_input(path: str | Path) -> bool:
    """Whether a file's name is that of a finished table, not a hidden, lock or other file."""
    path = Path(path)
    return not is_hidden_or_unfinished(path) and bool(re.fullmatch(_INPUT_SUFFIX, path.suffix))


def find_sources(names: Iterable[str], scratch: Path) -> list[Source]:
    """The sources that the user's arguments stand for, in the order to load them."""
    sources: dict[str, Source] = {}
    for name in names:
        if is_postgres_url(name):
            url = hide_password(name)
            path, content_hash = copy_to_parquet(url, scratch)
            sources[url] = Source(url, path, known_hash=content_hash)
            continue
        try:
            sources |= {source.name: source for source in _files(name)}
        except OSError as error:
            raise RefusedDataError(
                f"{error.filename or name} can't be opened: {error.strerror}. "
                "Check the path and its permissions, and close any program that holds the file."
            ) from None
    return list(sources.values())


def find_source(name: str, kind: InputKind, scratch: Path) -> Source:
    """Like `find_sources`, for a kind of input that takes only one file."""
    source, *others = find_sources([name], scratch)
    if others:
        raise RefusedDataError(
            f"{name} stands for {len(others) + 1} files. {flag_of(kind.name)} takes one, "
            f"such as {source.name}."
        )
    return source


def _files(name: str) -> list[Source]:
    if scheme := re.match(r"\w{2,}[\w+]*://", name):
        raise RefusedDataError(
            f"A {scheme[0]} address can't be read. Give a file, or a postgresql:// URL."
        )
    path = _normalised(name)
    if path.is_file():
        return _unzipped(_checked(path))
    if (archive := next(filter(Path.is_file, path.parents), None)) and members_of(archive):
        return _unzipped(_checked(archive), path.relative_to(archive).as_posix())
    if path.is_dir():
        found = list(path.iterdir())
    elif re.search(r"[*?\[]", name):
        # The working folder is kept out of the pattern: its own name may hold brackets.
        matches = glob.glob(str(expanded(name)), recursive=True)  # noqa: PTH207
        found = [_normalised(match) for match in matches]
    else:
        raise RefusedDataError(f"{path} is not a file or a folder. Check the path.")
    found = sorted((file for file in found if not is_hidden_or_unfinished(file)), key=_name_order)
    # A pattern that ends in a file extension asks for those files, whatever the extension is.
    asked_for = not path.is_dir() and path.suffix[1:].isalnum()
    inputs = [file for file in found if file.is_file() and (asked_for or looks_like_input(file))]
    inputs = [file for file in inputs if not _is_zip_without_tables(file)]
    left = set(found).difference(inputs)
    others = tuple(
        file.name + "/" * file.is_dir()
        for file in found
        if file in left and (file.is_file() or path.is_dir())
    )
    if not inputs:
        instead = f", only {quoted(others)}" if others else ""
        raise RefusedDataError(
            f"{path} has no CSV, Parquet or workbook file{instead}. Check it, or name a file."
        )
    return [source for file in inputs for source in _unzipped(_checked(file, others))]


def _unzipped(source: Source, pattern: str | None = None) -> list[Source]:
    """A source for each table in a zip file and its subfolders. Any other file is one source."""
    if (members := members_of(source.path)) is None:
        return [source]
    members = [name for name in members if not is_hidden_or_unfinished(Path(name))]
    tables = list(filter(_is_table, members))
    # If the zip file has only one table, the source takes the zip file's name, so that a new export
    # replaces the old one.
    is_lone = len(tables) == 1
    if pattern:
        tables = [pattern] if pattern in members else fnmatch.filter(tables, pattern)
    if not tables:
        wanted = repr(pattern) if pattern else "CSV, Parquet or workbook file"
        instead = f", only {quoted(members)}" if members else ""
        raise RefusedDataError(f"{source.name} has no {wanted}{instead}. Check it, or name a file.")
    others = () if pattern else tuple(name for name in members if not _is_table(name))
    return [
        replace(
            source,
            name=source.name if is_lone and _is_table(name) else f"{source.name}/{name}",
            passed_over=source.passed_over + others,
            member=name,
        )
        for name in sorted(tables, key=lambda name: _name_order(Path(name)))
    ]


def _is_table(member: str) -> bool:
    path = Path(member)
    is_other = path.suffix.lower() == ".zip" or re.fullmatch(_NOT_A_TABLE, path.stem)
    return looks_like_input(path) and not is_other


def _is_zip_without_tables(path: Path) -> bool:
    if path.suffix.lower() != ".zip" or not zipfile.is_zipfile(path):
        return False
    with suppress(zipfile.BadZipFile, ValueError), zipfile.ZipFile(path) as archive:
        return not any(map(_is_table, archive.namelist()))
    return False


def _normalised(name: str) -> Path:
    """The absolute path, so that a file has one name however it was typed.

    Links are not resolved, because a link may point to another file on the next run.
    """
    return Path(os.path.abspath(expanded(name)))  # noqa: PTH100


def _checked(path: Path, passed_over: tuple[str, ...] = ()) -> Source:
    size = path.stat().st_size
    if size > limits.MAX_FILE_BYTES:
        raise RefusedDataError(
            f"{path} is {size / 1e9:,.1f} GB, and the limit is {limits.MAX_FILE_BYTES / 1e9:g} GB. "
            "Split it by date, or save it as Parquet."
        )
    path.open("rb").close()
    return Source(str(path), path, passed_over)


def is_hidden_or_unfinished(path: Path) -> bool:
    return path.name.startswith((".", "~")) or path.name.lower().endswith(_UNFINISHED)


def _name_order(path: Path) -> tuple[str, str]:
    """Numbers in a name count as numbers: week 2 comes before week 10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(20), str(path).casefold()), str(path)
