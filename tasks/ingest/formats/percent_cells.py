"""Which cells of an xlsx workbook show 0.25 as 25%. The library that reads it doesn't say."""

import io
import re
import zipfile
from html import unescape

_BUILT_IN = {"9", "10"}  # the formats 0% and 0.00%


def percent_cells(content: bytes) -> dict[str, list[tuple[str, int]]]:
    """The column letters and row of each, by sheet. Empty for other kinds of workbook."""
    if not content.startswith(b"PK"):
        return {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:

        def part(name: str) -> str:
            return archive.read(name).decode(errors="replace") if name in archive.namelist() else ""

        if not (styles := _percent_styles(part("xl/styles.xml"))):
            return {}
        cell = re.compile(rf'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^<>]*? s="(?:{"|".join(styles)})"')
        links = _tags("Relationship", part("xl/_rels/workbook.xml.rels"))
        paths = {link.get("Id"): link.get("Target", "").removeprefix("/xl/") for link in links}
        return {
            unescape(sheet.get("name", "")): [
                (letters, int(row))
                for letters, row in cell.findall(part(f"xl/{paths.get(sheet.get('id'))}"))
            ]
            for sheet in _tags("sheet", part("xl/workbook.xml"))
        }


def _percent_styles(styles: str) -> list[str]:
    # A sign in quotes or after a backslash is only shown, and doesn't scale the number.
    formats = _BUILT_IN | {
        one.get("numFmtId")
        for one in _tags("numFmt", styles)
        if "%" in re.sub(r'"[^"]*"|[\\_].', "", unescape(one.get("formatCode", "")))
    }
    of_cells = _tags("xf", styles.partition("cellXfs")[2].partition("cellXfs")[0])
    return [str(number) for number, one in enumerate(of_cells) if one.get("numFmtId") in formats]


def _tags(name: str, xml: str) -> list[dict[str, str]]:
    found = re.findall(rf"<(?:\w+:)?{name} ([^<>]*)>", xml)
    return [dict(re.findall(r'\b(\w+)="([^"]*)"', attributes)) for attributes in found]
