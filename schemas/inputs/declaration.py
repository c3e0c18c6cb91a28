"""How a kind of input is declared. Its flag, checks and table are all made from this."""

from dataclasses import dataclass, replace
from typing import Literal

ValueKind = Literal["code", "text", "date", "number", "flag", "target", "duration", "cost"]


@dataclass(frozen=True)
class InputColumn:
    """`headers` are its usual names, between commas. Of two in one file, the earlier here is taken.

    Case, accents, spaces and punctuation don't count in them, and `name` is always one.
    """

    name: str
    kind: ValueKind
    description: str
    headers: str = ""
    required: bool = False
    may_be_blank: bool = False  # though the column is required
    # A pattern for a word that shows what a header holds, though the header is not listed.
    telling_word: str | None = None
    # Headers with other senses, such as "Done", which count only if nothing else does.
    last_resorts: str = ""
    # Of a number: a pattern for the headers of its parts, which add up.
    summed_word: str | None = None
    # Of a duration: headers that are in days though they don't say so.
    headers_in_days: str = ""
    # Of a number or a duration: from 0 to `most`, which `limits` gives by default.
    most: float | None = None
    may_be_negative: bool = False
    may_be_zero: bool = True
    # Of a date: whether it may be before 1971, or years ahead.
    may_be_distant: bool = False
    # Of a flag: whether any other word, such as a promotion's name, means true.
    may_be_named: bool = False

    @property
    def counts_units(self) -> bool:
        return self.kind == "number" and not self.name.endswith(("_cost", "_value"))

    def optional(self) -> "InputColumn":
        return replace(self, required=False)


@dataclass(frozen=True, eq=False)
class InputKind:
    """`name` is its key in the config file and in `loads`, and gives its flag.

    `use` says what becomes of a file:
    - history: `run` keeps it, beside the other files of its kind;
    - latest: `run` keeps it, in place of the last file of its kind;
    - fresh: `orders` reads it anew each time, and does not keep it.
    """

    name: str
    help: str
    use: Literal["history", "latest", "fresh"]
    table: str  # the name of the table of its rows
    columns: tuple[InputColumn, ...]
    # Columns whose values together may be on one row only, and the word for what they name.
    unique: tuple[str, ...] = ()
    noun: str = "item"
    one_of: tuple[str, ...] = ()  # optional columns, of which each row needs at least one
    in_order: tuple[tuple[str, str], ...] = ()  # pairs, whose second is never below its first
    roles: tuple[str, ...] = ()  # of columns that qualify a row, and are not stored
    wide: str | None = None  # the column that a sheet may spread over a column for each `date`
    # A pattern for the word that marks its own periods among others, as in "Jan 2025 Forecast".
    wide_word: str | None = None
    # The setting that names its sheet. With none, its columns and then `name` choose the sheet.
    sheet_setting: str | None = None

    def __post_init__(self) -> None:
        named = {*self.unique, *self.one_of, *(name for pair in self.in_order for name in pair)}
        named |= {"date", self.wide} if self.wide else set()
        if unknown := named - {column.name for column in self.columns}:
            raise ValueError(f"{self.name} has no column {sorted(unknown)}")
        if not any(column.required for column in self.columns):
            raise ValueError(f"{self.name} needs a required column, to find its header row by")

    @property
    def is_history(self) -> bool:
        return self.use == "history"

    @property
    def label(self) -> str:
        """The column that best tells a row of data from a title or a total."""
        required = [column for column in self.columns if column.required]
        return min(required, key=lambda column: column.kind != "code").name

    def names_of(self, *kinds: ValueKind) -> list[str]:
        return [column.name for column in self.columns if column.kind in kinds]
