"""Settings for reading a file."""

from typing import Annotated, Literal

from pydantic import AfterValidator

from schemas.settings.fields import SettingsGroup, setting

DateFormat = Literal["day-first", "month-first", "year-first", "year-month", "year-week"]
DecimalMark = Literal["point", "comma"]


def _known_encoding(name: str) -> str:
    try:
        b"    ".decode(name)
    except (LookupError, ValueError):
        raise ValueError("give an encoding such as cp1252, cp1250 or shift-jis") from None
    return name


class ReadSettings(SettingsGroup):
    """Reading files"""

    sku_column: str | None = setting(None, "the column with the item code", "C")
    date_column: str | None = setting(None, "the column with the date", "C")
    quantity_column: str | None = setting(None, "the column with the quantity", "C")
    location_column: str | None = setting(
        None, "the column with the location, or 'none' to pool all locations", "C"
    )
    sheet: str | None = setting(None, "the sheet of a workbook, by name or number", "NAME")
    item_sheet: str | None = setting(None, "the sheet of the item file", "NAME")
    date_format: DateFormat | None = setting(
        None, "how to read dates such as 01/02/2024 or 202405 (default: from all the dates)"
    )
    decimal: DecimalMark | None = setting(None, "the decimal mark (default: from all the numbers)")
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = setting(
        None, "the code page of text that is not Unicode, such as cp1250", "NAME"
    )
    blank_cells: Literal["zero", "unobserved"] = setting(
        "zero", "what a blank means in a sheet with a column per period"
    )
