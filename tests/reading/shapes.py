"""Rows of sku, date and quantity, laid out in each shape. Each gives a table and its settings."""

from collections.abc import Callable
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from tests.reading.files import wide


class Words(NamedTuple):
    """How one file writes its headers and values."""

    sku: str
    date: str
    quantity: str
    period: str
    day: Callable
    number: Callable


def _amounts(rows, words):
    """A row for each item, with a cell for each date."""
    (_, *days), *body = wide(rows, lambda day: day)
    return days, [[sku, *(cell and words.number(cell) for cell in cells)] for sku, *cells in body]


def join_header_rows(pick, rows, words):
    days, body = _amounts(rows, words)
    if pick.random() < 0.5:
        money, units = pick.choice([("Value", "Qty"), ("Umsatz", "Menge"), ("Ventas", "Unidades")])
        above = [words.sku, *(cell for day in days for cell in (words.day(day), None))]
        body = [[sku, *(one for cell in cells for one in (99, cell))] for sku, *cells in body]
        return [above, [None, *[money, units] * len(days)], *body], {}
    levels = {"day": ["%Y", "%B", "%d"], "week": ["%G", "KW %V"], "month": ["%Y", "%b"]}
    header = []
    for spelling in levels[words.period]:
        cells = [day.strftime(spelling) for day in days]
        merged = [None if n and cell == cells[n - 1] else cell for n, cell in enumerate(cells)]
        header.append([None, *merged])
    pick.choice(header)[0] = words.sku
    return [*header, *body], {}


def grouped(pick, rows, words):
    margin = [None] * pick.randrange(2)
    heading = pick.choice(["{} (Widget)", words.sku + ": {}", "[{}] Widget"])
    table = [[*margin, "Type", words.date, words.quantity]]
    for sku, own in groupby(rows, itemgetter(0)):
        table.append([heading.format(sku)])
        table += [[*margin, "Invoice", words.day(day), words.number(n)] for _, day, n in own]
        table += [[f"Total {heading.format(sku)}", *margin, None, 99]] * pick.randrange(2)
    return table, {}


def written_once(pick, rows, words):
    table = [[words.sku, words.date, words.quantity]]
    for sku, own in groupby(rows, itemgetter(0)):
        lines = [[None, words.day(day), words.number(amount)] for _, day, amount in own]
        lines[0][0] = sku
        table += lines
    return table, {}


def orders(pick, rows, words):
    table, repeats = [["Order", words.date, words.sku, words.quantity]], pick.random() < 0.5
    for order, (day, own) in enumerate(groupby(sorted(rows, key=itemgetter(1)), itemgetter(1))):
        name = f"S{order}"
        lines = [[name if repeats else None, None, sku, words.number(n)] for sku, _, n in own]
        lines[0][:2] = name, words.day(day)
        table += lines
    return table, {}


def column_per_item(pick, rows, words):
    days, body = _amounts(rows, words)
    table = zip([words.date, *map(words.day, days)], *body, strict=True)
    return list(map(list, table)), pick.choice([{}, {"shape": "column-per-item"}])


def row_per_unit(pick, rows, words):
    lines = [[words.day(day), sku] for sku, day, amount in rows for _ in range(int(amount) % 4)]
    return [[words.date, words.sku], *pick.sample(lines, len(lines))], {"shape": "row-per-unit"}


def numbered(pick, rows, words):
    days, body = _amounts(rows, words)
    names = {"day": ["d_{}", "Tag {}"], "week": ["W{}", "Semana {}"], "month": ["M{}", "Mois {}"]}
    name, start = pick.choice(names[words.period]), pick.choice([0, 1, 100])
    settings = {"first_date": days[0]}
    if pick.random() < 0.5:
        return [[words.sku, *(name.format(start + n) for n in range(len(days)))], *body], settings
    lines = [[sku, start + days.index(day), words.number(amount)] for sku, day, amount in rows]
    return [[words.sku, words.period, words.quantity], *lines], settings


def date_parts(pick, rows, words):
    year, month, week, day = pick.choice(["Year Month Week Day", "Jahr Monat KW Tag"]).split()
    named = pick.choice(["%m", "%B"])
    parts = {
        "day": {year: "%Y", month: named, day: "%d"},
        "week": {year: "%G", week: "%V"},
        "month": {year: "%Y", month: named},
    }[words.period]
    parts = dict(pick.sample(list(parts.items()), len(parts)))
    lines = [[sku, *map(when.strftime, parts.values()), words.number(n)] for sku, when, n in rows]
    return [[words.sku, *parts, words.quantity], *lines], {}


SHAPES = {
    shape.__name__.replace("_", " "): shape
    for shape in (
        *(join_header_rows, grouped, written_once, orders),
        *(column_per_item, row_per_unit, numbered, date_parts),
    )
}
