"""Join a header of several rows into one. A merged cell has its text in its first column only."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

import polars as pl

from tasks.ingest.formats.grid import Row
from tasks.ingest.table.period_columns import is_period
from tasks.ingest.values.date_parsing import without_time
from tasks.ingest.values.numbered_periods import is_period_word, numbered, starts_a_year

_REMARK = re.compile(
    r"(?i)[(\[].*[)\]]|(per|in|en|pro|par|por|je) .+|[-%$€£]|eur|usd|gbp|pcs|stk|uds"
    r"|days|weeks|months|tage|wochen|días|semanas|jours|semaines"
)


def is_year(cell: str) -> bool:
    return bool(re.fullmatch(r"(19|20)[0-9]{2}", cell))


def is_unit_note(cell: str) -> bool:
    """Whether a cell only gives a unit, such as "(weeks)" or "per unit"."""
    return bool(_REMARK.fullmatch(cell))


def join_header_rows(rows: Sequence[Row], title_score: Callable[[str], int]) -> Row:
    """One header row with a title for each column, made from the parts above each other.

    Of the ways to join a column's parts, the one with the highest `title_score` is used. That is
    highest for a title that the user named, and 0 for an unknown one.
    """
    width = max(len(row.cells) for row in rows)
    levels = [_with_period_word(row.cells + [""] * (width - len(row.cells))) for row in rows]
    own = [list(parts) for parts in zip(*levels, strict=True)]
    paths = _with_merged_cells(own)
    lowest = Counter(path[-1] for path in paths if path)
    titles = []
    for parts, path, period in zip(own, paths, _periods(paths), strict=True):
        parts = [part for part in parts if part not in ("", "-")]
        names = [" ".join(parts), " ".join(part for part in parts if not is_unit_note(part))]
        if path and lowest[path[-1]] > 1 and not is_unit_note(path[-1]):
            names.insert(0, " ".join(path))
        else:
            names += [*parts[-1:], " ".join(path)]
        titles.append(period or max(names, key=title_score))
    return Row(rows[-1].line, titles, tuple(rows))


def _with_period_word(cells: list[str]) -> list[str]:
    """Turn the row "Week, 1, 2, 3" into "Week 1, Week 2, Week 3"."""
    filled = [cell for cell in cells if cell]
    words = [cell for cell in filled if not cell.isdigit()]
    if len(filled) < 3 or not words or not is_period_word(words[-1]):
        return cells
    return [f"{words[-1]} {c}" if c.isdigit() else "" if c == words[-1] else c for c in cells]


def _with_merged_cells(own: list[list[str]]) -> list[list[str]]:
    """Each column's texts from the top down, with those of the merged cells above it."""
    paths, left = [], [""] * len(own[0])
    for parts in own:
        top = next((level for level, part in enumerate(parts) if part), 0)
        left = left[:top] + parts[top:]
        paths.append([part for part in left if part not in ("", "-")])
    return paths


def _periods(paths: list[list[str]]) -> list[str]:
    """A title such as "Jan 2024" for each column that is a period, and empty text for others."""
    texts = pl.Series(list({part for path in paths for part in path}), dtype=pl.String)
    untimed = dict(zip(texts, without_time(texts), strict=True))
    paths = [[untimed[part] for part in path] for path in paths]
    years = _years(paths)
    titles, groups = [], []
    for path, year in zip(paths, years, strict=True):
        levels = [level for level, part in enumerate(path) if is_period(part) or numbered(part)]
        parts = [path[level] for level in reversed(levels) if not is_year(path[level])]
        if not parts:
            titles.append("")
            groups.append("")
            continue
        above = [part for level, part in enumerate(path[: levels[-1]]) if level not in levels]
        if parts[0].isdigit() and above and is_period_word(above[-1]):
            parts[0] = f"{above.pop()} {parts[0]}"
        # A day's number needs the month above it, but a week's number doesn't.
        tries = [parts[0], " ".join(parts), " ".join([*parts, year]), f"{parts[0]} {year}".strip()]
        title = next(filter(is_period, tries), tries[-1])
        titles.append(" ".join([title, *path[levels[-1] + 1 :]]))
        groups.append(" ".join(above))
    counts = Counter(titles)
    return [
        f"{title} {group}".strip() if counts[title] > 1 else title
        for title, group in zip(titles, groups, strict=True)
    ]


def _years(paths: list[list[str]]) -> list[str]:
    """The year of each column, or empty text if it is unknown.

    A year may be written above only some of its periods, or above a run of periods that continues
    into the next year.
    """
    stated = [int(next(filter(is_year, path), 0)) for path in paths]
    periods = [
        next((p for t in path if not is_year(t) and (p := numbered(t))), None) for path in paths
    ]
    years, seen = list(stated), set()
    for n in range(1, len(paths)):
        before, this = periods[n - 1], periods[n]
        if before and this and stated[n] and stated[n] == stated[n - 1]:
            seen.add((stated[n], before))
            is_new = starts_a_year(before.number, this.number) and (stated[n], this) not in seen
            years[n] = stated[n] if (stated[n], this) in seen else years[n - 1] + is_new
            years[n] = years[n - 1] if before == this else years[n]
    for n in reversed(range(len(paths) - 1)):
        this, after = periods[n], periods[n + 1]
        if this and after and years[n + 1] and not years[n]:
            years[n] = years[n + 1] - starts_a_year(this.number, after.number)
    for n in range(1, len(paths)):
        before, this = periods[n - 1], periods[n]
        if (
            before
            and this
            and years[n - 1]
            and not years[n]
            and abs(this.number - before.number) == 1
        ):
            years[n] = years[n - 1]
    return [str(year or "") for year in years]
