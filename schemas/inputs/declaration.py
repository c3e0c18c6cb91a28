"""The declaration of a kind of input, from which its option, checks and table are all made."""

import tomllib
from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib.resources import files
from typing import Any, Literal

# The usual headers of the fields, by the module that declares them.
HEADERS: dict[str, dict[str, str]] = tomllib.loads(
    (files("schemas") / "inputs" / "headers.toml").read_text("utf-8")
)

ValueKind = Literal[
    "code", "text", "date", "number", "flag", "target", "duration", "cost", "weekdays"
]


@dataclass(frozen=True)
class InputColumn:
    """One field of an input.

    `headers` lists its usual headers, separated by commas. If a file has two of them, the one
    listed first is used. Case, accents, spaces and punctuation are ignored, and `name` always
    counts as a header.
    """

    name: str
    kind: ValueKind
    description: str
    headers: str = ""
    required: bool = False
    may_be_blank: bool = False  # the column must exist, but its cells may be blank
    # A pattern for a word that identifies the field in a header that is not listed.
    keyword_pattern: str | None = None
    # Ambiguous headers, such as "Done", which are used only if no other header matches.
    fallback_headers: str = ""
    # For a number: a pattern for the headers of columns that are added up to give it.
    summed_headers_pattern: str | None = None
    # For a duration: headers whose values are in days, though they don't say so.
    headers_in_days: str = ""
    # For a number or a duration: the largest value allowed. The default comes from `limits`.
    most: float | None = None
    # Whether only `name`, spelt exactly, is its header, because exports mean something else by
    # similar words.
    needs_exact_name: bool = False
    may_be_negative: bool = False
    may_be_zero: bool = True
    # For a date: whether it may be before 1971, or years ahead.
    may_be_distant: bool = False
    # For a flag: whether any other text, such as the name of a promotion, means true.
    any_text_is_true: bool = False

    @property
    def counts_units(self) -> bool:
        return self.kind == "number" and not self.name.endswith(("_cost", "_value"))

    def optional(self) -> "InputColumn":
        return replace(self, required=False)


def column_maker(section: str) -> Callable[..., InputColumn]:
    """A function that declares a column, with its headers from one section of `headers.toml`."""
    listed = HEADERS[section]

    def column(name: str, kind: ValueKind, description: str, **details: Any) -> InputColumn:
        return InputColumn(
            name,
            kind,
            description,
            headers=listed.get(name, ""),
            fallback_headers=listed.get(f"{name}_fallback", ""),
            headers_in_days=listed.get(f"{name}_in_days", ""),
            **details,
        )

    return column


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
    # The columns whose values may appear together on only one row, and the word that messages use
    # for what such a row describes.
    unique: tuple[str, ...] = ()
    noun: str = "item"
    one_of: tuple[str, ...] = ()  # optional columns, of which each row needs at least one
    # Pairs of columns in which the second is never below the first.
    in_order: tuple[tuple[str, str], ...] = ()
    # The roles of columns that describe a row, such as "status", and aren't stored.
    roles: tuple[str, ...] = ()
    wide: str | None = None  # the field that a wide sheet spreads over a column for each date
    # A pattern for the word that marks this kind's columns in a wide sheet, as in "Jan 2025
    # Forecast".
    period_marker_pattern: str | None = None
    # The setting that names the sheet to read. If there is none, the sheet is chosen by its
    # columns, and then by `name`.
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

    @property
    def fields(self) -> list[str]:
        """The names for which the user can choose a header."""
        return [*(column.name for column in self.columns), *self.roles]

    def column(self, name: str) -> InputColumn:
        return next(column for column in self.columns if column.name == name)

    def names_of(self, *kinds: ValueKind) -> list[str]:
        return [column.name for column in self.columns if column.kind in kinds]
