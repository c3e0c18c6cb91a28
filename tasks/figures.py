"""Figures and small tables as text."""

import re
from collections.abc import Mapping, Sequence

NOTHING = "–"
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def percent(share: float | None, decimals: int = 1) -> str:
    """A share below 1 is never rounded up to 100%."""
    if share is None or share != share:
        return NOTHING
    text = f"{share:.{decimals}%}"
    return f">99.{'9' * decimals}%" if text.startswith("100") and share < 1 - 1e-12 else text


def amount(number: float | None) -> str:
    """Whole from 100 up, and otherwise to three figures."""
    if number is None or number != number:
        return NOTHING
    return f"{number:,.0f}" if abs(number) >= 100 else f"{round(number, 4) + 0:.3g}"


def money(value: float | None) -> str:
    """With no currency, which the item file does not name."""
    if value is None or value != value:
        return NOTHING
    return f"{value:,.0f}" if abs(value) >= 1000 or value == 0 else f"{value:,.2f}"


def printable(text: str) -> str:
    """Spell out control characters, which a terminal would obey."""
    return _CONTROL.sub(lambda match: repr(match.group())[1:-1], text)


def text_table(rows: Sequence[Mapping[str, object]]) -> str:
    """Indented columns: the first and any with no heading to the left, the rest to the right."""
    headings = list(rows[0])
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
