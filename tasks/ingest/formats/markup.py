"""Tables in HTML, in a web archive or in Excel's 2003 XML, often exported under the name .xls."""

import codecs
import email
import re
from collections.abc import Iterable
from html.parser import HTMLParser

import polars as pl

from schemas import limits
from schemas.errors import RefusedDataError
from tasks.ingest.formats.content import require_workbook_size, whole_content
from tasks.ingest.formats.encoding import Encoding, open_text
from tasks.ingest.formats.grid import NUMBER_CELL_MARK, Grid, sheet_grid
from tasks.ingest.formats.sources import Source

_LARGEST_SPAN = 20_000


def markup_grids(source: Source, encoding: Encoding) -> list[Grid]:
    with open_text(source, encoding) as file:
        return _grids(source, iter(lambda: file.read(1 << 20), ""))


def web_archive_grids(source: Source, chosen_encoding: str | None) -> list[Grid]:
    """The tables in an MHTML file, which is what SAP's export to a spreadsheet often writes."""
    content = whole_content(source).removeprefix(codecs.BOM_UTF8).lstrip()
    pages = []
    for part in email.message_from_bytes(content).walk():
        page = part.get_payload(decode=True)
        if part.get_content_type() == "text/html" and isinstance(page, bytes):
            # Valid UTF-8 overrides the option, which may be meant for another file.
            is_utf8 = not page.isascii() and page.decode(errors="ignore").encode() == page
            encoding = "utf-8" if is_utf8 else chosen_encoding or part.get_content_charset("cp1252")
            try:
                pages.append(page.decode(encoding))
            except (LookupError, UnicodeError):
                raise RefusedDataError(
                    f"{source.name} is not all {encoding} text. Name its encoding with --encoding."
                ) from None
    return _grids(source, pages)


def _grids(source: Source, blocks: Iterable[str]) -> list[Grid]:
    parser, size = _TableParser(), 0
    for block in blocks:
        size += len(block)
        require_workbook_size(source, size)
        try:
            parser.feed(block)
        except AssertionError:  # how the parser reports a broken declaration
            raise _refusal(source, "is damaged") from None
    grids = []
    for table in parser.tables:
        if table.cells:
            width = max(len(row) for row in table.cells.values())
            if width * table.line > limits.MAX_SHEET_CELLS:
                raise _refusal(source, f"has more than {limits.MAX_SHEET_CELLS:,} cells")
            rows = [table.cells.get(line, []) for line in range(1, table.line + 1)]
            schema = dict.fromkeys(map(str, range(width)), pl.String)
            padded = [row + [None] * (width - len(row)) for row in rows]
            frame = pl.DataFrame(padded, schema, orient="row")
            grids.append(sheet_grid(source.name, table.name, frame))
    if not grids:
        raise _refusal(source, "has no table in it")
    return grids


def _refusal(source: Source, fault: str) -> RefusedDataError:
    return RefusedDataError(f"{source.name} is HTML or XML, and {fault}. Export it as CSV.")


class _Table:
    def __init__(self, name: str) -> None:
        self.name = name
        self.cells: dict[int, list[str | None]] = {}
        self.line = self.position = 0
        self.open_cells: list[tuple[int, int]] = []

    def start_row(self, line: int) -> None:
        self.line, self.position, self.open_cells = max(line, self.line + 1), 0, []

    def start_cell(self, index: int, across: int, down: int) -> None:
        """Open a cell. If it spans several rows, each of them gets its text."""
        self.line = self.line or 1
        row = self.cells.setdefault(self.line, [])
        self.position = max(self.position, index - 1)
        while self.position < len(row) and row[self.position] is not None:
            self.position += 1
        self.open_cells = [(line, self.position) for line in range(self.line, self.line + down)]
        for line, position in self.open_cells:
            row = self.cells.setdefault(line, [])
            row += [None] * (position + 1 - len(row))
            row[position] = ""
        self.position += across

    def write(self, text: str) -> None:
        for line, position in self.open_cells:
            self.cells[line][position] = f"{self.cells[line][position]}{text}"


class _TableParser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self._open: list[_Table] = []
        self._sheet_name: str | None = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.rpartition(":")[2]
        given = {name.rpartition(":")[2]: value or "" for name, value in attrs}

        def number(name: str, most: int = _LARGEST_SPAN) -> int:
            digits = re.fullmatch(r"[0-9]{1,9}", given.get(name, ""))
            return min(int(digits[0]), most) if digits else 0

        if tag == "worksheet":
            self._sheet_name = given.get("name")
        elif tag == "table":
            self.tables.append(_Table(self._sheet_name or f"table {len(self.tables) + 1}"))
            self._open.append(self.tables[-1])
        elif not self._open:
            return
        elif tag in ("tr", "row"):
            self._open[-1].start_row(number("index", 1 << 20))
        elif tag in ("td", "th", "cell"):
            across = max(number("colspan"), number("mergeacross") + 1)
            down = max(number("rowspan"), number("mergedown") + 1)
            self._open[-1].start_cell(number("index"), across, down)
        elif tag == "br":
            self._open[-1].write(" ")
        elif tag == "comment":
            self._open[-1].open_cells = []
        elif tag == "data" and given.get("type") == "Number":
            self._open[-1].write(NUMBER_CELL_MARK)

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if self._open and tag == "table":
            self._open.pop()
        elif self._open and tag in ("td", "th", "cell"):
            self._open[-1].open_cells = []

    def handle_data(self, data: str) -> None:
        if self._open:
            self._open[-1].write(data)

    def unknown_decl(self, data: str) -> None:
        if data.startswith("CDATA["):
            self.handle_data(data.removeprefix("CDATA["))
