"""Laying text out for a terminal."""

import json
import re
import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path

from tasks.present.figures import NOTHING

OUTCOME_LABELS = {"set_aside": "Set aside", "warning": "Warning", "note": "Note"}
_LABEL_WIDTH = 11
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")

Line = tuple[str, str]


def labelled(lines: list[Line]) -> str:
    """Set labels and their text in two columns."""
    return "\n".join(
        textwrap.fill(
            " ".join(map(printable, text.split("\n"))),
            100,
            initial_indent=label.ljust(_LABEL_WIDTH),
            subsequent_indent=" " * _LABEL_WIDTH,
            break_long_words=False,
            break_on_hyphens=False,
        )
        for label, text in lines
    )


def shown(path: Path) -> str:
    """A path as short as the working folder allows."""
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def printable(text: str) -> str:
    """Escape control characters, so that a terminal shows them and does not act on them."""
    return _CONTROL.sub(lambda match: repr(match.group())[1:-1], text)


def as_toml(value: object) -> str:
    """A string, a number or a list for the config file. TOML writes these as JSON does."""
    text = json.dumps(value, ensure_ascii=False)
    return _CONTROL.sub(lambda match: f"\\u{ord(match.group()):04x}", text)


def text_table(rows: Sequence[Mapping[str, object]]) -> str:
    """An indented table, without the columns that have no value in any row.

    The first column and any without a heading are aligned left.
    """
    headings = [name for name in rows[0] if any(_cell(row[name]) != NOTHING for row in rows)]
    cells = [headings, *([_cell(row[heading]) for heading in headings] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    align = [str.rjust if number and name else str.ljust for number, name in enumerate(headings)]
    lines = (
        "  ".join(pad(cell, width) for pad, cell, width in zip(align, line, widths, strict=True))
        for line in cells
    )
    return "\n".join(f"  {line}".rstrip() for line in lines)


def _cell(value: object) -> str:
    if value is None:
        return NOTHING
    return f"{value:,}" if isinstance(value, int) else printable(str(value))
