"""Find the columns that describe a row, such as its status or unit, and record their roles."""

import shlex
from collections.abc import Iterable

from schemas.errors import RefusedDataError
from schemas.inputs import DEMAND_FILE, InputKind
from schemas.settings import Settings
from tasks.ingest.header_names import positions_named
from tasks.ingest.meaning.words import is_header
from tasks.ingest.table import Chunk
from tasks.runtime.findings import quoted

MAX_DISTINCT_VALUES = 300  # a column with more distinct values than this is free text


def option(flag: str, name: str, values: Iterable[str]) -> str:
    """An option as it can be typed in a shell."""
    return f"--{flag} {shlex.quote(name + '=' + ','.join(values))}"


class Columns:
    """The headers of one file, and the role given to each that is not a field of its kind."""

    def __init__(self, file: str, kind: InputKind, settings: Settings, first: Chunk | None) -> None:
        self.file = file
        self.kind = kind
        self._settings = settings
        self.all = first.all_headers if first else []
        self.fields = first.headers if first else {}
        # The headers that the reader did not take for a field, and whose cells are single values.
        self.others = [h for h in first.unused if first.cells(h) is not None] if first else []
        self.roles: dict[str, str] = {}
        # The headers that a rule has judged, or that the user has told a rule to leave alone.
        self.examined: set[str] = set()

    @property
    def quantity(self) -> str:
        """The header of the quantity, or empty text if no single column holds it."""
        return self.fields.get("quantity", [""])[0]

    def is_named(self, role: str) -> bool:
        return self._settings.choice(self.kind, role) is not None

    def find(self, role: str, *lists: str) -> list[str]:
        """The header that --column names for a role, or else those in these lists of headers."""
        usual = [header for header in self.others if is_header(header, *lists or (role,))]
        self.examined.update(usual)
        return self.named(role) if self.is_named(role) else usual

    def named(self, role: str) -> list[str]:
        """The header that --column names for a role, if it names one."""
        if not (choice := self._settings.choice(self.kind, role)):
            return []
        if found := positions_named(choice.headers[0], self.all):
            self.examined.add(self.all[found[0]])
            return [self.all[found[0]]]
        if choice.is_none:
            return []
        if not (choice.binds and (self.kind.is_history or role not in DEMAND_FILE.roles)):
            return []  # it was meant for the demand file
        raise RefusedDataError(
            f"{self.file} has no column {choice.headers[0]!r} for the {role}; the headers "
            f"are {quoted(self.all, 12)}. Correct --column."
        )

    def use(self, header: str, role: str) -> None:
        if not any(header in headers for headers in self.fields.values()):
            self.roles[header] = role

    def option(self, flag: str, name: str, *values: str) -> str:
        """An option for this file. Without a prefix, it would be taken for the demand file."""
        return option(flag, name if self.kind.is_history else f"{self.kind.name}.{name}", values)
