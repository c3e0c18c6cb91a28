"""Recognise the headers of a wide sheet, which has a column for each period."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import polars as pl

from tasks.ingest import vocabulary
from tasks.ingest.values.date_parsing import readings, without_time
from tasks.ingest.values.numbered_periods import numbered, starts_a_year

_UNITS = rf"(?i)\b({vocabulary.UNITS})\b\.?"
_DEMAND = rf"(?i)\b({vocabulary.UNITS}|{vocabulary.DEMAND})\b\.?"
_SUM = re.compile(rf"(?i)\b({vocabulary.TOTAL})\b|\b[qh][1-4]\b|^(fy ?)?\d{{2,4}}$|ytd")


def find_periods(cells: Sequence[str], marker_word: str | None) -> tuple[dict[int, str], bool]:
    """The text of each header that is a period, by position, and whether those periods have years.

    If some of them contain `marker_word`, as "Jan 2025 Forecast" does, only those are returned.
    """
    if marker_word:
        marked = [
            re.subn(rf"(?i)\b({marker_word})\b", "", cell.replace("_", " ")) for cell in cells
        ]
        own = find_periods([text.strip(" -()") if found else "" for text, found in marked], None)
        if own[0]:
            return own
    if not any(re.search(r"\d", cell) or numbered(cell.partition(" ")[0]) for cell in cells):
        return {}, False
    headers = pl.Series(cells, dtype=pl.String).str.replace_all("_", " ")
    texts = list(without_time(headers).str.replace_all(_DEMAND, "").str.strip_chars())
    dated = {position: text for position, text in enumerate(texts) if is_period(text)}
    counted = _numbered(texts)
    periods = counted if len(counted) > len(dated) else dated
    # Beside "Jan 2024 Units", "Jan 2024 Sales" is money.
    in_units = {n: text for n, text in periods.items() if re.search(_UNITS, headers[n])}
    if set(in_units.values()) == set(periods.values()):
        return in_units, periods is dated
    return periods, periods is dated


def is_period(text: str) -> bool:
    # 12.25 is a number. Only with a slash or a dash is it December 2025.
    return not re.fullmatch(r"\d{0,4}|\d+[.,](?!(19|20)\d\d$)\d+|.*\d-|\(.*\)", text) and bool(
        readings(text)
    )


def are_consecutive(numbers: Sequence[int]) -> bool:
    """Whether nearly all the numbers rise, or fall, in steps of one, as those of periods do."""
    steps = [(a, b) for a, b in pairwise(numbers) if a != b]
    up = sum(b == a + 1 or starts_a_year(a, b) for a, b in steps)
    down = sum(a == b + 1 or starts_a_year(b, a) for a, b in steps)
    return bool(steps) and max(up, down) >= 0.8 * len(steps)


def is_sum(header: str) -> bool:
    return bool(_SUM.search(header))


def header_pattern(header: str) -> str:
    """A header's pattern of words and numbers, in which "Jan 2024" and "Feb 2025" are the same."""
    return re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "0", header))


def _numbered(texts: list[str]) -> dict[int, str]:
    found = {n: period for n, text in enumerate(texts) if (period := numbered(text))}
    if not found:
        return {}
    unit = Counter(period.unit for period in found.values()).most_common(1)[0][0]
    numbers = {n: period.number for n, period in found.items() if period.unit == unit}
    if len(numbers) > 1 and 1990 < min(numbers.values()) < 2100:
        return {}  # years
    is_enough = len(numbers) >= (2 if unit else 3) and are_consecutive(list(numbers.values()))
    return {position: texts[position] for position in numbers} if is_enough else {}
