"""Interpret an item file: which items are stocked and still ordered, and links between items."""

import re
from collections.abc import Iterator

import polars as pl

from schemas.errors import RefusedDataError
from schemas.settings.pairs import split_pair
from tasks.ingest import vocabulary
from tasks.ingest.header_names import positions_named
from tasks.ingest.meaning.columns import MAX_DISTINCT_VALUES, option
from tasks.ingest.meaning.item_terms import TermsInterpreter
from tasks.ingest.meaning.selection import BLANK
from tasks.ingest.meaning.words import NO, WHOLE_NUMBER, YES, is_header, look_up, yes_or_no
from tasks.ingest.table import Chunk
from tasks.runtime.findings import Outcome, counted, listed, quoted

_PLACEHOLDERS = {*vocabulary.MISSING, "-", "--", "0", "#n/a"}
_VALUES_SHOWN = 5
# What yes and no mean under each list of headers.
_STOCKING_FLAGS: dict[str, dict[bool | None, str]] = {
    "stocked": {False: "not stocked"},
    "not stocked": {True: "not stocked"},
    "kit": {True: "kit"},
}


class ItemInterpreter(TermsInterpreter):
    """An item is inactive if any column says so. So are services and kits, which have no stock."""

    _rows: Chunk | None = None

    def further_columns(self) -> Iterator[pl.DataFrame]:
        if self._rows is None:
            return
        for header in self.columns.others:
            text = self._rows.text(header)
            # A separator at the end of each line makes a column with no header and no values.
            if text.count() or not re.fullmatch(r"column \d+", header):
                yield self._rows.values.select("line", name=pl.lit(header), value=text)

    def apply(self, chunk: Chunk) -> Chunk:
        chunk = self._rows = super().apply(chunk)
        columns, named = self.columns, self._named_values()
        usual = [] if columns.is_named("active") else columns.others
        usual = [name for name in usual if is_header(name, "inactive", "item status", "any status")]
        headers = dict.fromkeys([*columns.fields.get("active", ()), *usual, *named])
        columns.examined.update(headers)
        verdicts = [self._is_active_by(chunk, header, named.get(header)) for header in headers]
        verdicts += [
            self._is_stocked_by(chunk, header)
            for header in columns.find("stocked", *_STOCKING_FLAGS, "item type")
        ]
        chunk.values = chunk.values.with_columns(
            _code_or_null(chunk.values, "replaced_by"),
            _code_or_null(chunk.values, "like"),
            active=pl.min_horizontal(
                *(verdict.alias(str(n)) for n, verdict in enumerate(verdicts)),
                pl.lit(None, pl.Boolean),
            ),
        )
        return chunk

    def _named_values(self) -> dict[str, set[str]]:
        """The values that --inactive names, by header."""
        headers, named = self.columns.all, dict[str, set[str]]()
        for name, values in map(split_pair, self.settings.inactive):
            if not (found := positions_named(name.removeprefix("items."), headers)):
                raise RefusedDataError(
                    f"{self.file} has no column {name!r} for --inactive; the headers are "
                    f"{quoted(headers, 12)}. Correct the header."
                )
            parts = {part.strip().lower() or BLANK for part in (values, *values.split(","))}
            named.setdefault(headers[found[0]], set()).update(parts)
        return named

    def _is_active_by(self, chunk: Chunk, header: str, named: set[str] | None) -> pl.Series:
        """Whether each row is active according to one column. Null where that doesn't say."""
        text = chunk.text(header).str.replace(WHOLE_NUMBER, "$1").fill_null(BLANK)
        counts = dict(text.filter(chunk.values["line_readable"]).value_counts().iter_rows())
        is_own = header in self.columns.fields.get("active", ())
        if len(counts) > MAX_DISTINCT_VALUES and not is_own and not named:
            return pl.Series(dtype=pl.Boolean).clear(text.len())
        # Whether "yes" in this column means active. It is None under a header like "Status", where
        # 1 and 2 could mean anything.
        yes_means_active = False if is_header(header, "inactive") else True if is_own else None
        is_read = is_own or not self.columns.is_named("active")
        meanings = {v: _meaning(v, yes_means_active) if is_read else None for v in counts}
        meanings |= {value: False for value in counts if value.lower() in (named or ())}
        if set(meanings.values()) - {None}:
            self.columns.use(header, "active")
        self.statuses[header] = sorted(set(counts) - {BLANK})
        # In a column of tick boxes, a blank may mean "not active", so blanks are reported too.
        spellings = {value.lower() for value in counts}
        is_ticked = yes_means_active and spellings - {BLANK} in ({"x"}, {"✓"})
        silent = () if is_ticked else {*_PLACEHOLDERS - {"0"}, BLANK}
        unknown = {
            v: n for v, n in counts.items() if meanings[v] is None and v.lower() not in silent
        }
        # One unknown value on every row separates no item from another.
        matters = header in self.columns.roles or not is_header(header, "any status")
        matters |= len(counts) > 1
        self._warn_of_unknown(header, unknown, "warning" if matters and not named else "note")
        if named:
            parts = {part.strip() for value in named & spellings for part in value.split(",")}
            if absent := sorted(value for value in named - parts if "," not in value):
                message = f"No row has {quoted(absent)} under {header!r}: check --inactive."
                self.tally.say("chosen values occur", message, len(absent))
        stopped = sum(counts[value] for value, meaning in meanings.items() if meaning is False)
        self.tally.add(f"not active, by {header!r}", stopped)
        return text.replace_strict(meanings, default=None, return_dtype=pl.Boolean)

    def _is_stocked_by(self, chunk: Chunk, header: str) -> pl.Series:
        """False for the services and kits that one column marks, and otherwise null."""
        text, columns = chunk.text(header), self.columns
        counts = dict(text.drop_nulls().value_counts().iter_rows())
        flag = next((name for name in _STOCKING_FLAGS if is_header(header, name)), None)
        is_named = columns.is_named("stocked")
        outcome: Outcome = "note" if header in self._named_values() else "warning"
        if flag or (is_named and not is_header(header, "item type")):
            answers = _STOCKING_FLAGS[flag or "stocked"]
            meanings = {value: answers.get(yes_or_no(value)) for value in counts}
            unknown = {value: counts[value] for value in counts if yes_or_no(value) is None}
            # With no yes or no at all, a header such as "Stock item" stands over something else.
            if len(unknown) < len(counts):
                self._warn_of_unknown(header, unknown, outcome)
        else:
            few = counts if len(counts) <= MAX_DISTINCT_VALUES else {}
            meanings = {value: look_up(value, "item type") for value in few}
            # Where no value says goods, "Service" and "Kit" may be a shop's own categories.
            if "goods" in meanings.values() or is_named:
                self.statuses[header] = sorted(few)
                unknown = {value: few[value] for value in few if not meanings[value]}
                self._warn_of_unknown(header, unknown, outcome)
            else:
                meanings = {}
        off = [value for value, meaning in meanings.items() if meaning in ("not stocked", "kit")]
        # A flag that no item has is one that the business doesn't keep.
        if not off or (flag and sum(counts[value] for value in off) == text.len() > 1):
            return pl.Series(dtype=pl.Boolean).clear(text.len())
        columns.use(header, "stocked")
        rule = f"not stocked, and so never ordered, by {header!r}"
        self.tally.add(rule, sum(counts[value] for value in off))
        kits = [value for value in off if meanings[value] == "kit"]
        if codes := chunk.values["sku"].filter(text.is_in(kits)).to_list():
            message = (
                f"{header!r} marks {counted(len(codes), 'kit')}, which onhand doesn't order: "
                f"{quoted(codes)}. What kits use of their parts is not in the plan, unless the "
                "demand file lists those parts too. If the kits are bought whole, add "
                f"{columns.option('column', 'stocked', 'none')}."
            )
            self.tally.say("no item is a kit", message, len(codes))
        return pl.select(pl.when(text.is_in(off)).then(False)).to_series()

    def _warn_of_unknown(self, header: str, rows: dict[str, int], outcome: Outcome) -> None:
        if values := sorted(rows, key=lambda value: (-rows[value], value)):
            shown = [f"{v[:40]!r} ({counted(rows[v], 'row')})" for v in values[:_VALUES_SHOWN]]
            message = (
                f"{header!r} has values that onhand doesn't know, whose items stay active: "
                f"{listed(shown, len(values), _VALUES_SHOWN)}. Name any that aren't to be ordered "
                f"with {option('inactive', header, ['VALUE'])}."
            )
            self.tally.say("item statuses are known", message, len(values), outcome)


def _meaning(value: str, yes_means_active: bool | None) -> bool | None:
    """Whether a value says that the item is active. A word may follow a code: "03 Obsolete"."""
    if yes_means_active is not None and (answer := yes_or_no(value)) is not None:
        return yes_means_active == answer
    code, *words = value.replace("-", " ").replace(":", " ").split() or [""]
    has_code = words and (len(code) == 1 or any(map(str.isdigit, code)))
    found = look_up(value, "item status") or (has_code and look_up("".join(words), "item status"))
    return found == "active" if found else None


def _code_or_null(values: pl.DataFrame, name: str) -> pl.Series:
    """A column of item codes, with null for placeholders and for a column of only yes and no.

    A spreadsheet may have saved the code 1002 as 1002.0, which is undone.
    """
    codes = values[name]
    if not codes.count():
        return codes
    words = codes.str.to_lowercase()
    is_listed = codes.is_in(values["sku"].implode())
    is_flag = words.drop_nulls().is_in([*YES, *NO, *_PLACEHOLDERS]).all()
    cleaned = codes.str.replace(r"^(\d+)\.0$", "$1").set(
        words.is_in(list(_PLACEHOLDERS)) | is_flag, None
    )
    return codes.zip_with(is_listed.fill_null(False), cleaned)
