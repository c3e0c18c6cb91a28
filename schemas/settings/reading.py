"""Settings for reading a file."""

import difflib
import re
from contextlib import suppress
from datetime import date
from typing import Annotated, Literal, NamedTuple

from pydantic import AfterValidator, BeforeValidator, field_validator

from schemas.inputs import KINDS, InputKind
from schemas.inputs.decisions import DECISIONS_FILE
from schemas.settings.fields import SettingsGroup, setting
from schemas.settings.pairs import Pairs, split_pair
from schemas.units import Period

DateFormat = Literal["day-first", "month-first", "year-first", "year-month", "year-week"]
DecimalMark = Literal["point", "comma"]


def _known_encoding(name: str) -> str:
    try:
        b"    ".decode(name)
    except (LookupError, ValueError):
        raise ValueError("give an encoding such as cp1252, cp1250 or shift-jis") from None
    return name


def first_period(text: str) -> tuple[date, Period]:
    """The first day of 2024-01-29, 2024-W05 or 2024-01, and which of the three it is."""
    with suppress(ValueError):
        if re.fullmatch(r"(19|20)\d\d-\d\d", text):
            return date.fromisoformat(f"{text}-01"), "month"
        if re.match(r"(19|20)\d\d-", text):
            return date.fromisoformat(text.upper()), "week" if "W" in text.upper() else "day"
    raise ValueError("give a day, a week or a month, such as 2024-01-29, 2024-W05 or 2024-01")


def _known_period(given: object) -> str:
    first_period(str(given))
    return str(given)


class Choice(NamedTuple):
    """The headers that the user named for a field."""

    headers: tuple[str, ...]
    # Whether this file must have them. If not, they may be meant for another kind of file, and this
    # one may fall back on its usual headers.
    binds: bool

    @property
    def is_none(self) -> bool:
        """Whether the user said that no column holds the field."""
        return self.headers[0].lower() in ("", "none")


class ReadSettings(SettingsGroup):
    """Reading files"""

    column: Pairs = setting(
        (),
        "the header of the column that holds a field, or none; write stock.FIELD to apply it "
        "to one kind of file. Repeatable: several columns for one amount are summed",
        "FIELD=HEADER",
    )
    sku_column: str | None = setting(None, "the column with the item code", "C")
    date_column: str | None = setting(None, "the column with the date", "C")
    quantity_column: str | None = setting(None, "the column with the quantity", "C")
    location_column: str | None = setting(
        None, "the column with the location, or 'none' to pool all locations", "C"
    )
    shape: Literal["column-per-item", "row-per-unit"] | None = setting(
        None, "how to read a file that has no column for the item, or for the quantity"
    )
    first_date: Annotated[str, BeforeValidator(_known_period)] | None = setting(
        None, "when numbered periods start: a day, a week (2024-W05) or a month (2024-01)", "DATE"
    )
    sheet: str | None = setting(None, "the sheet of a workbook, by name or number", "NAME")
    item_sheet: str | None = setting(None, "the sheet of the item file", "NAME")
    date_format: DateFormat | None = setting(
        None, "how to read dates such as 01/02/2024 or 202405 (default: inferred from the file)"
    )
    decimal: DecimalMark | None = setting(
        None, "the decimal mark (default: inferred from the file)"
    )
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = setting(
        None, "the encoding of a text file that is not Unicode, such as cp1250", "NAME"
    )
    blank_cells: Literal["zero", "unobserved"] | None = setting(
        None,
        "what a blank means in a sheet with a column per period (default: zero), or as the stock "
        "on hand (default: inferred from the file)",
    )

    @field_validator("column")
    @classmethod
    def _of_known_fields(cls, pairs: tuple[str, ...]) -> tuple[str, ...]:
        fields = {
            prefix + name: name in kind.names_of("number")
            for kind in (*KINDS, DECISIONS_FILE)
            for name in kind.fields
            for prefix in ("", f"{kind.name}.")
        }
        named = [(name.lower().replace("-", "_"), text) for name, text in map(split_pair, pairs)]
        names = [name for name, _ in named]
        for name in names:
            if name not in fields:
                near = difflib.get_close_matches(name, fields, 1)
                plain = ", ".join(field for field in fields if "." not in field)
                remedy = f"The nearest is {near[0]}" if near else f"The fields are {plain}"
                raise ValueError(f"there is no field {name}. {remedy}")
            if names.count(name) > 1 and not fields[name]:
                raise ValueError(f"give one header for {name}: only amounts are summed")
        return tuple(f"{name}={header}" for name, header in named)

    def choice(self, kind: InputKind, field: str) -> Choice | None:
        """The headers that the user named for a field in this kind of file, if any.

        If several kinds have the field and the user named none of them, only demand and the first
        such kind must have the headers.
        """
        pairs = [split_pair(pair) for pair in self.column]
        if own := tuple(header for name, header in pairs if name == f"{kind.name}.{field}"):
            return Choice(own, binds=True)
        headers = tuple(header for name, header in pairs if name == field)
        if not headers and (header := getattr(self, f"{field}_column", None)) is not None:
            headers = (header.strip(),)
        first = next((k for k in KINDS if field in k.fields), kind)
        return Choice(headers, kind.is_history or kind is first) if headers else None


# Settings that describe the demand file only. Other files share its item and location headers, but
# are often written in another format.
DEMAND_FILE_ONLY = set(ReadSettings.model_fields) - {"sku_column", "location_column", "column"}
