"""Read a column of numbers: see all its values, decide the decimal mark, and then convert."""

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from typing import Literal, NamedTuple

import polars as pl

from schemas.settings.reading import DecimalMark
from tasks.ingest import vocabulary
from tasks.ingest.formats.grid import NUMBER_CELL_MARK, UnclearError, as_text
from tasks.ingest.values.column_readers import ColumnReader
from tasks.runtime.findings import Finding, Outcome, counted

# What one value shows about the format: its decimal mark, that it fits either mark, that it has no
# thousands separator, or that it stands for a missing value.
Evidence = DecimalMark | Literal["either", "ungrouped", "missing"]

PIECES = r"(?i)\s*(pcs?|pce|pieces?|pièces?|ea|each|nos|units?|un|uds?|unidades|st|stk|stück)\.?$"
CURRENCY = r"\p{Sc}|\b(EUR|USD|GBP|CHF|CAD|AUD|MXN|SEK|NOK|DKK|PLN|INR|JPY|CNY|R\$|US\$)"
_CODE_OF_SIGN = {"€": "EUR", "£": "GBP", "$": "USD", "US$": "USD", "¥": "JPY", "￥": "JPY"}
UNKNOWN_STOCK = "the stock is known"  # the name of a check
_PERCENT = r"(?i)%|pct|per ?cent|prozent|porcent|pourcent"
_DASHES = ("-", "–", "—")
_TYPO_SHARE = 0.1  # a mark is proven if the other has less than this share of its rows


def _pattern(decimal: str, thousands: str) -> str:
    gap = f"[{thousands} '’]"
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:{gap}[0-9]{{3}})+"
    if thousands == ",":
        whole += r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"  # lakhs and crores
    return rf"^[-+]?(?:(?:{whole})(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][-+]?[0-9]+)?$"


_PATTERNS: dict[DecimalMark, str] = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}


class Hints(NamedTuple):
    """What the rest of a file suggests about its numbers."""

    mark: DecimalMark | None = None
    dotted_dates: bool = False  # where dates look like 31.01.2024, a comma is a decimal mark


class NumberColumn(ColumnReader):
    def __init__(
        self,
        name: str,
        chosen: DecimalMark | None,
        hints: Hints,
        *,
        is_history: bool,
        unit: str = PIECES,
    ) -> None:
        """`unit` is a pattern for what may stand beside a number."""
        self._name = name
        self._unit = unit
        self._chosen = chosen
        self._hints = hints
        self._is_history = is_history
        self._rows: Counter[Evidence] = Counter()
        self._first: dict[Evidence, tuple[int, str]] = {}
        self._mark: DecimalMark = "point"
        self._currencies: dict[str, int] = {}  # the first line of each that stands beside a number

    @property
    def mark_in_use(self) -> DecimalMark | None:
        return self._mark if any(self._rows[one] for one in ("point", "comma", "either")) else None

    def needs_survey(self, dtype: pl.DataType) -> bool:
        return not dtype.is_numeric()

    def survey(self, cells: pl.Series, lines: pl.Series) -> None:
        seen = pl.DataFrame({"cell": cells, "line": lines})
        seen = seen.group_by("cell").agg(pl.min("line"), rows=pl.len())
        if cells.dtype == pl.String and seen["cell"].str.contains("^[0-9]{1,3}$").all():
            return  # small whole numbers show nothing of the format
        if self._unit == CURRENCY:
            signs = as_text(seen["cell"]).str.extract(CURRENCY, 0).replace(_CODE_OF_SIGN)
            firsts = seen.group_by(signs.alias("sign")).agg(pl.min("line")).drop_nulls()
            self._currencies = dict(firsts.rows()) | self._currencies
        text = self._cleaned(seen["cell"])
        seen = seen.with_columns(text=text, shows=_evidence(text)).drop_nulls("shows")
        tally = seen.sort("line", "text").group_by("shows")
        for shows, line, first, rows in tally.agg(
            pl.first("line", "text"), pl.sum("rows")
        ).iter_rows():
            self._rows[shows] += rows
            self._first.setdefault(shows, (line, first))

    def settle(self) -> list[Finding]:
        if len(self._currencies) > 1:
            first, second, *_ = sorted(self._currencies, key=self._currencies.__getitem__)
            raise UnclearError(
                f"{self._name} is in {second} here, but in {first} on line "
                f"{self._currencies[first]}. Give all amounts in one currency, or move the "
                "currencies to a column named currency.",
                self._currencies[second],
            )
        findings = []
        if missing := self._rows["missing"] * self._is_history:
            description = f"{counted(missing, 'cell')} such as {self._first['missing'][1]!r}"
            findings.append(
                Finding("missing values", "note", f"Not observed: {description}.", missing)
            )
        points, commas = self._rows["point"], self._rows["comma"]
        self._mark = "comma" if commas > points else "point"
        proven = min(points, commas) < _TYPO_SHARE * max(points, commas)
        # The option may have been meant for the demand file, so in any other file the values
        # override it if they prove a mark.
        if self._chosen and (self._is_history or not proven):
            self._mark = self._chosen
        elif self._rows["either"] and not proven:
            findings.append(self._choose_unproven_mark(conflicting=points > 0))
        elif self._rows["either"] > 10 * max(points, commas) and max(points, commas) < 3:
            # A single typing error could have decided the mark.
            findings.append(self._decimal_mark_warning())
        return findings

    def convert(self, cells: pl.Series) -> dict[str, pl.Series]:
        if cells.dtype.is_numeric():
            return {"": cells.cast(pl.Float64).fill_nan(None)}
        if cells.dtype == pl.String:
            whole = cells.cast(pl.Int64, strict=False)
            if whole.null_count() == cells.null_count():
                return {"": whole.cast(pl.Float64)}
        distinct = cells.unique().drop_nulls()
        text = self._cleaned(distinct)
        numbers = _parsed(text, self._mark)
        dash = text.is_in(_DASHES).fill_null(False)
        if self._name in ("quantity", "on_hand"):  # accountants write zero as a dash
            numbers = numbers.set(dash, 0.0)
        blank = text.is_null() | dash | _is_missing(text)
        unreadable = distinct.filter(numbers.is_null() & ~blank)
        return {
            "": cells.replace_strict(distinct, numbers, default=None, return_dtype=pl.Float64),
            "_readable": ~cells.is_in(unreadable.implode()).fill_null(False),
        }

    def _choose_unproven_mark(self, *, conflicting: bool) -> Finding:
        """Choose a mark for values such as 1.234, when nothing in the column proves one."""
        line, text = self._first["either"]
        usual: DecimalMark | None = "comma" if self._hints.dotted_dates and "," in text else None
        if (usual := self._hints.mark or usual) and not conflicting:
            self._mark = usual
        elif self._rows["ungrouped"] > self._rows["either"] and not conflicting:
            self._mark = "point" if "." in text else "comma"
        else:
            small, large = sorted((self._value(text, mark) for mark in _PATTERNS), key=abs)
            raise UnclearError(
                f"{self._name} {text!r} may be about {small:.0f} or {large:.0f}, and the other "
                "values don't show which. Set --decimal point or --decimal comma.",
                line,
            )
        return self._decimal_mark_warning()

    def _decimal_mark_warning(self) -> Finding:
        line, text = self._first["either"]
        message = (
            f"Numbers are read with a decimal {self._mark}, so {self._name} {text!r} on line "
            f"{line} is about {self._value(text, self._mark):.0f}. If not, set --decimal."
        )
        return Finding("decimal mark", "warning", message, self._rows["either"])

    @staticmethod
    def _value(text: str, mark: DecimalMark) -> float:
        return float(_parsed(pl.Series([text]), mark).item())

    def _cleaned(self, cells: pl.Series) -> pl.Series:
        """The text without a unit or currency, and with any negative as a leading minus."""
        text = as_text(cells, keep_mark=True).str.normalize("NFKC")
        bare = text.str.replace(self._unit, "").str.strip_chars(" ")
        return (
            text.zip_with(bare == "", bare)
            .str.replace(r'^="(.*)"$', "$1")
            .str.replace(r"^[-−–] *(.+)$|^\( *(.+?) *\)$|^(.+?) *[-−]$", "-$1$2$3")
        )


class StockColumn(NumberColumn):
    """The stock on hand, where a blank may mean either none or not known.

    It means none in a report with totals, and in a column that has numbers but never a 0.
    """

    def __init__(self, chosen: DecimalMark | None, hints: Hints, blank_cells: str | None) -> None:
        super().__init__("on_hand", chosen, hints, is_history=False)
        self.is_from_report = False
        self._blank_cells = blank_cells
        self._blanks = 0
        self._has_zero = self._has_number = self._blank_is_zero = False

    def needs_survey(self, dtype: pl.DataType) -> bool:
        return True

    def survey(self, cells: pl.Series, lines: pl.Series) -> None:
        text = as_text(cells)
        self._blanks += text.null_count()
        self._has_zero |= bool(text.str.contains(r"^(?:0[0.,]*|[-–—])$").any())
        self._has_number |= bool(text.str.contains(r"\d").any())
        if not cells.dtype.is_numeric():
            super().survey(cells, lines)

    def settle(self) -> list[Finding]:
        findings, is_chosen = super().settle(), self._blank_cells is not None
        is_likely = self._has_number and (self.is_from_report or not self._has_zero)
        self._blank_is_zero = self._blank_cells == "zero" if is_chosen else is_likely
        if not self._blanks:
            return findings
        message = f"on_hand is blank on {counted(self._blanks, 'row')}, and is taken as "
        if self._blank_is_zero:
            message += "zero. If it is not known, set --blank-cells unobserved."
        else:
            message += "not known. If a blank means no stock, set --blank-cells zero."
        outcome: Outcome = "note" if is_chosen or self.is_from_report else "warning"
        check = "blank stock" if self._blank_is_zero else UNKNOWN_STOCK
        return [*findings, Finding(check, outcome, message, self._blanks)]

    def convert(self, cells: pl.Series) -> dict[str, pl.Series]:
        read = super().convert(cells)
        if self._blank_is_zero:
            read[""] = read[""].set(as_text(cells).is_null(), 0.0)
        return read


class CostColumn(NumberColumn):
    """A cost, in money or as a percentage. The cell says which, or otherwise the header does."""

    def __init__(self, name: str, chosen: DecimalMark | None, hints: Hints, header: str) -> None:
        super().__init__(name, chosen, hints, is_history=False, unit=CURRENCY)
        self._usual = "percent" if re.search(_PERCENT, header) else "money"

    def convert(self, cells: pl.Series) -> dict[str, pl.Series]:
        read, text = super().convert(cells), as_text(cells).str.normalize("NFKC")
        unit = (
            pl.when(text.str.contains("%", literal=True))
            .then(pl.lit("percent"))
            .when(text.str.contains(CURRENCY))
            .then(pl.lit("money"))
            .otherwise(pl.lit(self._usual))
        )
        return read | {"_unit": pl.select(pl.when(read[""].is_not_null()).then(unit)).to_series()}

    def _cleaned(self, cells: pl.Series) -> pl.Series:
        return super()._cleaned(as_text(cells, keep_mark=True).str.replace(r"(\d)\s*[%％]$", "$1"))


def guessed_numbers(cells: pl.Series, mark: DecimalMark | None = "point") -> pl.Series:
    """Read a column that is not stored as numbers, without stopping at an unclear decimal mark.

    `mark` decides values that fit either mark. If it is None, 12,000 is read as 12, because such a
    column seldom holds thousands.
    """
    if not cells.dtype.is_numeric() and cells.dtype != pl.String:
        return pl.repeat(None, cells.len(), dtype=pl.Float64, eager=True)
    if mark is None and cells.dtype == pl.String:
        mark = "comma" if cells.str.contains(",", literal=True).any() else "point"
    column = NumberColumn("", None, Hints(mark), is_history=False, unit=f"{CURRENCY}|{PIECES}")
    if column.needs_survey(cells.dtype):
        column.survey(cells, pl.int_range(cells.len(), eager=True))
        with suppress(UnclearError):
            column.settle()
    return column.convert(cells)[""]


def mark_shown_by(cells: Iterable[str]) -> DecimalMark | None:
    """The decimal mark of the cells that look like prices, if they all agree."""
    text = pl.Series(list(cells), dtype=pl.String)
    prices = text.filter(text.str.contains(r"^-?[0-9.,]+[.,][0-9]{2}$"))
    shown = set(_evidence(prices) if prices.len() else ()) & set(_PATTERNS)
    return shown.pop() if len(shown) == 1 else None


def _is_missing(text: pl.Series) -> pl.Series:
    return text.str.strip_prefix(NUMBER_CELL_MARK).str.to_lowercase().is_in(vocabulary.MISSING)


def _evidence(text: pl.Series) -> pl.Series:
    point, comma = (text.str.contains(pattern) for pattern in _PATTERNS.values())
    return pl.select(
        pl.when(point & ~comma)
        .then(pl.lit("point"))
        .when(comma & ~point)
        .then(pl.lit("comma"))
        .when(point & text.str.contains("[.,]"))
        .then(pl.lit("either"))
        .when(text.str.contains("^-?[1-9][0-9]{3,}$"))
        .then(pl.lit("ungrouped"))
        .when(_is_missing(text))
        .then(pl.lit("missing"))
    ).to_series()


def _parsed(text: pl.Series, mark: DecimalMark) -> pl.Series:
    thousands = "[, '’]" if mark == "point" else "[. '’]"
    digits = text.str.replace_all(thousands, "").str.replace(",", ".", literal=True)
    return pl.select(
        pl.when(text.str.starts_with(NUMBER_CELL_MARK))
        .then(text.str.strip_prefix(NUMBER_CELL_MARK))
        .when(text.str.contains(_PATTERNS[mark]))
        .then(digits)
        .cast(pl.Float64, strict=False)
        .fill_nan(None)
    ).to_series()
