"""Interpret an item file: pack sizes, which items are still ordered, and links between items."""

from collections import Counter, defaultdict
from collections.abc import Iterator

import polars as pl

from schemas.errors import RefusedDataError
from schemas.inputs import InputKind
from schemas.settings import Settings
from schemas.settings.pairs import split_pair
from schemas.suites import holds
from tasks.ingest import vocabulary
from tasks.ingest.header_names import compact, positions_named
from tasks.ingest.meaning.columns import (
    MAX_DISTINCT_VALUES,
    WHOLE_NUMBER,
    is_header,
    option,
    text_of,
    word_set,
)
from tasks.ingest.meaning.interpreter import Interpreter
from tasks.ingest.meaning.item_words import ITEM_STATUSES
from tasks.ingest.meaning.selection import BLANK
from tasks.ingest.table import Chunk
from tasks.runtime.findings import Finding, Outcome, counted, listed, quoted

_YES = {*vocabulary.TRUE.split(), "1", "-1", "✓", "✔"}
_NO = {*vocabulary.FALSE.split(), "0"}
_PLACEHOLDERS = {*vocabulary.MISSING, "-", "--", "0", "#n/a"}
_VALUES_SHOWN = 5
_MOST_PACKS = 20
_PACK_CHECK = holds(
    "packs make whole units",
    f"pack_size is a fraction, and no {_MOST_PACKS} packs or fewer make a whole number of units",
    "pack_fits",
)


class PackInterpreter(Interpreter):
    """Replaces a fractional pack size by its smallest whole multiple.

    Orders are in whole units, so packs of 2.5 are bought two at a time, as 5 units.
    """

    def apply(self, chunk: Chunk) -> Chunk:
        chunk = super().apply(chunk)
        packs = chunk.values["pack_size"]
        fractions = packs.filter((packs > 0) & packs.is_finite() & (packs != packs.round()))
        whole = {pack: _whole_multiple(pack) for pack in fractions.unique(maintain_order=True)}
        unfit = [pack for pack, units in whole.items() if units is None]
        self._check(chunk, _PACK_CHECK, ~packs.is_in(unfit).fill_null(False))
        if fitted := {pack: units for pack, units in whole.items() if units}:
            chunk.values = chunk.values.with_columns(pl.col("pack_size").replace(fitted))
            pack, units = next(iter(fitted.items()))
            self.tally.add(
                "with a fraction in pack_size: orders are whole packs that make whole units, "
                f"so packs of {pack:g} come in multiples of {units:g}",
                int(packs.is_in(list(fitted)).sum()),
            )
        return chunk


def _whole_multiple(pack: float) -> float | None:
    """The fewest whole units that some number of packs makes. A third may be written as 0.333."""
    for count in range(1, _MOST_PACKS + 1):
        units = round(pack * count)
        if units and abs(pack - units / count) < 5e-4:
            return float(units)
    return None


class ItemInterpreter(PackInterpreter):
    """An item is inactive if any column says so."""

    def __init__(self, file: str, kind: InputKind, settings: Settings) -> None:
        super().__init__(file, kind, settings)
        self._unknown: dict[str, Counter[str]] = defaultdict(Counter)
        self._understood: set[str] = set()  # the headers that certainly give the item's status
        # The values that --inactive names, by header.
        self._named: dict[str, set[str]] = defaultdict(set)
        self._seen: dict[str, set[str]] = defaultdict(set)

    def apply(self, chunk: Chunk) -> Chunk:
        chunk = super().apply(chunk)
        verdicts = [self._is_active_by(chunk, header) for header in self._status_headers(chunk)]
        chunk.values = chunk.values.with_columns(
            _code_or_null(chunk.values, "replaced_by"),
            _code_or_null(chunk.values, "like"),
            active=pl.min_horizontal(*verdicts, pl.lit(None, pl.Boolean)),
        )
        return chunk

    def findings(self) -> list[Finding]:
        return [*super().findings(), *self._unknown_values(), *self._absent_values()]

    def _status_headers(self, chunk: Chunk) -> list[str]:
        headers = chunk.all_headers
        for name, values in map(split_pair, self.settings.inactive):
            if not (found := positions_named(name.removeprefix("items."), headers)):
                raise RefusedDataError(
                    f"{self.file} has no column {name!r} for --inactive; the headers are "
                    f"{quoted(headers, 12)}. Correct the header."
                )
            parts = [values] if "," not in values else [values, *values.split(",")]
            self._named[headers[found[0]]] |= {part.strip().lower() or BLANK for part in parts}
        usual = [] if self.columns.is_named("active") else self.columns.unused_headers(chunk)
        usual = [name for name in usual if is_header(name, "inactive", "item status", "any status")]
        return list(dict.fromkeys([*chunk.headers.get("active", ()), *usual, *self._named]))

    def _is_active_by(self, chunk: Chunk, header: str) -> pl.Series:
        """Whether each row is active according to one column, or null where that column doesn't
        say.
        """
        text = text_of(chunk, header).str.replace(WHOLE_NUMBER, "$1").fill_null(BLANK)
        counts = dict(text.filter(chunk.values["line_readable"]).value_counts().iter_rows())
        is_own = header in chunk.headers.get("active", ())
        is_status = is_header(header, "item status", "any status")
        is_read = is_own or not self.columns.is_named("active")
        if len(counts) > MAX_DISTINCT_VALUES and not is_own and header not in self._named:
            return pl.Series(dtype=pl.Boolean).clear(text.len())
        # Whether "yes" in this column means active. It is None under a header like "Status", where
        # 1 and 2 could mean anything.
        yes_means_active = False if is_header(header, "inactive") else True if is_own else None
        meanings = {
            value: _meaning(value, None if is_status and not is_own else yes_means_active)
            if is_read
            else None
            for value in counts
        }
        self._seen[header] |= {value.lower() for value in counts}
        meanings |= {v: False for v in counts if v.lower() in self._named.get(header, ())}
        # In a column of tick boxes, a blank may mean "not active", so blanks are reported too.
        is_ticked = yes_means_active and {value.lower() for value in counts} - {BLANK} in (
            {"x"},
            {"✓"},
        )
        for value, rows in counts.items():
            if meanings[value] is None and (
                is_ticked or value.lower() not in {*_PLACEHOLDERS - {"0"}, BLANK}
            ):
                self._unknown[header][value] += rows
        if set(meanings.values()) - {None}:
            self.columns.use(chunk, header, "active")
        if is_own or header in self.roles or not is_header(header, "any status"):
            self._understood.add(header)
        stopped = sorted(value for value, meaning in meanings.items() if meaning is False)
        self.tally.add(f"not active, by {header!r}", sum(counts[value] for value in stopped))
        return text.replace_strict(meanings, default=None, return_dtype=pl.Boolean)

    def _unknown_values(self) -> Iterator[Finding]:
        for header, counts in self._unknown.items():
            values = sorted(counts, key=lambda value: (-counts[value], value))
            shown = [f"{v[:40]!r} ({counted(counts[v], 'row')})" for v in values[:_VALUES_SHOWN]]
            message = (
                f"{header!r} has values that onhand doesn't know, whose items stay active: "
                f"{listed(shown, len(values), _VALUES_SHOWN)}. Name any that are no longer "
                f"ordered, as in {option('inactive', header, values[-1:])}, or have no column "
                "read as a status with --column active=none."
            )
            matters = header in self._understood and header not in self._named
            outcome: Outcome = "warning" if matters else "note"
            yield Finding("item statuses are known", outcome, message, len(values))

    def _absent_values(self) -> Iterator[Finding]:
        for header, values in self._named.items():
            found = values & self._seen[header]
            parts = {part.strip() for value in found for part in value.split(",")}
            if absent := sorted(v for v in values - parts if "," not in v):
                message = f"No row has {quoted(absent)} under {header!r}: check --inactive."
                yield Finding("chosen values occur", "warning", message, len(absent))


def _meaning(value: str, yes_means_active: bool | None) -> bool | None:
    """Whether a value says that the item is active. A word may follow a code: "03 Obsolete"."""
    if yes_means_active is not None and value.lower() in _YES | _NO:
        return yes_means_active == (value.lower() in _YES)
    words = value.replace("-", " ").replace(":", " ").split()
    spellings = {compact(value), compact("".join(words[1:])) if _is_code(words) else ""}
    found = (name for name, known in ITEM_STATUSES.items() if spellings & word_set(known))
    return next((name == "active" for name in found), None)


def _is_code(words: list[str]) -> bool:
    return len(words) > 1 and (len(words[0]) == 1 or any(map(str.isdigit, words[0])))


def _code_or_null(values: pl.DataFrame, name: str) -> pl.Series:
    """A column of item codes, with null for placeholders and for a column of only yes and no.

    A spreadsheet may have saved the code 1002 as 1002.0, which is undone.
    """
    codes = values[name]
    if not codes.count():
        return codes
    words = codes.str.to_lowercase()
    is_listed = codes.is_in(values["sku"].implode())
    is_flag = words.drop_nulls().is_in([*_YES, *_NO, *_PLACEHOLDERS]).all()
    cleaned = codes.str.replace(r"^(\d+)\.0$", "$1").set(
        words.is_in(list(_PLACEHOLDERS)) | is_flag, None
    )
    return codes.zip_with(is_listed.fill_null(False), cleaned)
