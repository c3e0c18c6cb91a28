"""Detect the encoding of a text file, and open the file as text."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO

from schemas.errors import RefusedDataError
from tasks.ingest.formats.content import open_content
from tasks.ingest.formats.grid import Grid
from tasks.ingest.formats.sources import Source
from tasks.runtime.findings import Finding

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN = "cp1252"
_CODE_PAGES = [*(f"cp{page}" for page in (*range(1250, 1259), 850, 874, 932, 949, 950)), "gbk"]
# Text in another code page looks like this when it is decoded as Windows-1252: runs of accented
# letters, or symbols within words.
_NOT_WESTERN = re.compile(
    r"[¡-ÿ]{3}|[\ufffdŸþýðÞÝÐƒˆ†‡¨¸]|[a-zà-ÿ][£¥¹¿¡¯¼¾ˆ„†‡‰‚ƒ¤¢]|[£¥¹³¯¼¾„‚ƒ¤][a-zà-ÿ]{2}"
    r"|[ìòùø][a-zà-ÿ]*[íáý]|[ìù][a-z]"
)
_STRAY_BYTES = "onhand-stray-bytes"


@dataclass(frozen=True)
class Encoding:
    name: str
    finding: Finding | None = None
    is_guess: bool = False

    def noted_in(self, grid: Grid) -> Grid:
        grid.findings += [self.finding] if self.finding else []
        grid.guessed_encoding = self.name if self.is_guess else None
        return grid


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode(_WESTERN, "replace"), error.end


codecs.register_error(_STRAY_BYTES, _as_western)


@contextmanager
def open_text(source: Source, encoding: Encoding) -> Iterator[IO[str]]:
    """The file as text, with every kind of line end as a line feed."""
    # Invalid bytes are replaced only if a finding has told the user about them.
    errors = _STRAY_BYTES if encoding.finding else "strict"
    with open_content(source) as file:
        try:
            yield io.TextIOWrapper(file, encoding.name, errors)
        except UnicodeError:
            raise RefusedDataError(
                f"{source.name} is not all {encoding.name} text. "
                "Export it again, or name its encoding with --encoding."
            ) from None


def find_encoding(source: Source, start: bytes, chosen: str | None) -> Encoding:
    """Decide how a file is encoded. `start` is its first bytes, and `chosen` is --encoding.

    A byte-order mark or valid UTF-8 overrides `chosen`, so that one option can serve files of
    several encodings.
    """
    for mark, name in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return Encoding(name)
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return Encoding("utf-16-le" if odd > even else "utf-16-be")
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", start)) > 2 + len(start) / 50:
        raise RefusedDataError(
            f"{source.name} is not text, Parquet or a workbook. Export it as one of those."
        )
    line, invalid_lines, has_utf8 = _lines_that_are_not_utf8(source)
    if not invalid_lines:
        return Encoding("utf-8")
    return Encoding(chosen) if chosen else guess_code_page(line, invalid_lines, has_utf8=has_utf8)


def guess_code_page(line: int, invalid_lines: list[bytes], *, has_utf8: bool = False) -> Encoding:
    """The likeliest encoding of lines that are not UTF-8. `line` is the first one's number."""
    sample = b"\n".join(invalid_lines)
    western = not _NOT_WESTERN.search(sample.decode(_WESTERN, "replace"))
    if has_utf8:
        name, description = "utf-8", f"UTF-8, with stray bytes as {_WESTERN}"
    else:
        name = description = _WESTERN if western else _likeliest_code_page(sample)
    words = re.findall(r"\w*[^\x00-\x7f]+\w*", invalid_lines[0].decode(name, _STRAY_BYTES))
    example = f", so line {line} has {words[0][:40]!r}" if words else ""
    message = f"Read as {description}{example}. If that is wrong, set --encoding."
    sure = western and not has_utf8
    return Encoding(name, Finding("encoding", "note" if sure else "warning", message), not western)


def _lines_that_are_not_utf8(source: Source) -> tuple[int, list[bytes], bool]:
    """Look for lines that are not valid UTF-8.

    Returns the number of the first one, a sample of them, and whether the file also has text that
    is UTF-8.
    """
    lines_before, has_utf8 = 0, False
    with open_content(source) as file:
        while block := file.read(1 << 22) + file.readline(1 << 24):
            if not block.isascii():
                if _is_utf8(block):
                    has_utf8 = True
                else:
                    lines = enumerate(block.splitlines(), lines_before + 1)
                    accented = [(number, text) for number, text in lines if not text.isascii()]
                    odd = [(number, text) for number, text in accented if not _is_utf8(text)]
                    has_utf8 |= len(odd) <= 0.8 * len(accented)
                    sample = list(dict.fromkeys(text[:2000] for _, text in odd))[:500]
                    return odd[0][0], sample, has_utf8
            lines_before += block.count(b"\n")
    return 0, [], has_utf8


def _is_utf8(content: bytes) -> bool:
    try:
        content.decode()
    except UnicodeDecodeError:
        return False
    return True


def _likeliest_code_page(sample: bytes) -> str:
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*", sample))
    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else _WESTERN
