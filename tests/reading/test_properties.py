"""What must hold for every file that the tests of reading and meaning have."""

import ast
import random
import re
from pathlib import Path

import pytest

from tasks.ingest.formats import delimited, detect, grid
from tasks.ingest.table import converter
from tests.meaning.test_exports import EXPORTS, POSITIONS, UNITS_SOLD
from tests.reading.test_cases import RIGHT
from tests.reading.test_shapes import CASES
from tests.reading.whole import parser, read_fixture, read_whole
from tests.support import REPOSITORY

# An option with its value, and any other value after "or".
OPTION = (
    r"""(--[a-z-]+) ((?:[^\s"',:]|"[^"]*"|'[^']*')*[^\s"',.:;)]?)(?: or (?!--)([a-z]+-first))?"""
)
PLACEHOLDER = r"HEADER|VALUE|FIELD|NAME"


def fixtures():
    """Each file, with its kind and the flags that it needs."""
    known = {CASES / name: (kind, flags) for name, (kind, flags, *_) in RIGHT.items()}
    known |= {EXPORTS / f"{name}.csv": ("stock", "") for name in POSITIONS}
    known |= {EXPORTS / f"{name}.csv": ("demand", "") for name in UNITS_SOLD}
    for folder in (CASES, EXPORTS, EXPORTS.parent / "cases"):
        for path in sorted(filter(Path.is_file, folder.rglob("*"))):
            yield pytest.param(path, *known.get(path) or (kind_by_name(path), ""), id=path.name)


def kind_by_name(path):
    words = {"open": "open_orders", "items": "items", "receipts_dates": "receipts"}
    words |= dict.fromkeys(("stock", "onhand", "_lot"), "stock")
    return next((kind for word, kind in words.items() if word in path.name), "demand")


def result(outcome):
    """The rows in a fixed order, or None if the file was refused."""
    if outcome.rows is not None:
        rows = outcome.rows.drop("bin", strict=False)
        return rows.sort(rows.columns).rows()
    return None


def is_flat(path):
    """Whether each line stands alone: no heading, title, total or cell filled from above."""
    lines = path.read_text(encoding="utf-8").splitlines() if path.suffix == ".csv" else []
    return len(lines) > 2 and path.name not in (
        *("quickbooks_grouped.csv", "shopify_orders.csv", "shopify_old.csv", "qb_desktop.csv"),
        *("title_as_sku.csv", "ledger_report.csv"),
    )


@pytest.mark.parametrize(("path", "kind", "flags"), list(fixtures()))
def test_neither_the_size_of_the_chunks_nor_the_order_of_the_rows_matters(
    path, kind, flags, tmp_path, monkeypatch
):
    whole = read_fixture(path, kind, flags)
    for module in (converter, detect, grid):
        monkeypatch.setattr(module, "CHUNK_ROWS", 3 if path.stat().st_size < 900 else 40)
    monkeypatch.setattr(delimited, "_BLOCK_CHARACTERS", 100)
    monkeypatch.setattr(delimited, "_MOST_LINES_IN_A_ROW", 2)
    in_pieces = read_whole(path, kind, flags)
    assert (result(in_pieces), in_pieces.said) == (result(whole), whole.said)
    if is_flat(path):
        header, *lines = path.read_text(encoding="utf-8").splitlines()
        random.Random(1).shuffle(lines)
        shuffled = tmp_path / path.name
        shuffled.write_text("\n".join([header, *lines]), encoding="utf-8")
        assert result(read_whole(shuffled, kind, flags)) == result(whole)
    command = "orders" if kind in ("stock", "open_orders") else "run"
    assert set(re.findall(r"--[a-z-]+", whole.said + whole.notes)) <= flags_of(command)


def suggestions(said):
    """The options that a message spells out in full."""
    for flag, *values in re.findall(OPTION, said):
        for value in filter(None, (value.rstrip(".") for value in values)):
            is_value = flag in ("--column", "--include", "--exclude") and "=" in value
            is_value |= flag.endswith("-column") and value[0] in "\"'n"
            is_value |= bool(re.fullmatch(r"\w+-\w+(-\w+)?|cp\d+|zero|negative|positive", value))
            if is_value and not re.search(PLACEHOLDER, value):
                yield f"{flag} {value}"


TOTALS = [
    *((CASES / name, kind, units) for name, (kind, _, units, _) in RIGHT.items()),
    *((EXPORTS / f"{name}.csv", "demand", units) for name, units in UNITS_SOLD.items()),
    (CASES / "stock_card.csv", "stock", 90),
    (CASES / "ledger_report.csv", "demand", 27),
]


@pytest.mark.parametrize(
    ("path", "kind", "units"), TOTALS, ids=lambda one: getattr(one, "name", "")
)
def test_following_any_suggestion_never_gives_a_wrong_total(path, kind, units):
    waiting = [()]
    while waiting:
        flags = waiting.pop()
        found = read_fixture(path, kind, " ".join(flags))
        assert found.rows is None or found.units == units, flags
        if len(flags) < 3:
            waiting += [(*flags, one) for one in set(suggestions(found.said)) - set(flags)]


def test_the_suggestions_in_a_message_are_found():
    said = (
        """add --column on_hand="A b". Set --date-format day-first or month-first, or --decimal."""
        " Name it with --sku-column HEADER: 'x', or use --location-column none."
    )
    assert list(suggestions(said)) == [
        *('--column on_hand="A b"', "--date-format day-first", "--date-format month-first"),
        "--location-column none",
    ]


def flags_of(command):
    commands = next(
        action.choices
        for action in parser()._actions
        if action.dest == "==SUPPRESS==" and action.choices
    )
    return set(commands[command]._option_string_actions)


# These are named only in messages about a demand, item or forecast file.
NOT_FOR_ORDERS = {
    *("--shape", "--first-date", "--quantity-column", "--demand-sign", "--returns", "--inactive"),
}


def flags_named_in(stage):
    files = (REPOSITORY / "tasks" / stage).rglob("*.py")
    nodes = (node for file in files for node in ast.walk(ast.parse(file.read_bytes())))
    source = " ".join(str(node.value) for node in nodes if isinstance(node, ast.Constant))
    return set(re.findall(r"(?<![\w!-])--[a-z][a-z-]+", source))


@pytest.mark.parametrize(("stage", "command"), [("history", "run"), ("ordering", "orders")])
def test_every_option_that_a_later_stage_names_exists_on_its_command(stage, command):
    assert set() < flags_named_in(stage) <= flags_of(command)


def test_every_option_in_the_readers_source_exists_on_the_commands_that_read_files():
    named = flags_named_in("ingest")
    assert {"--date-format", "--encoding"} <= named
    for command in ("run", "serve", "inspect"):
        assert named - flags_of(command) == set()
    assert named - flags_of("orders") == NOT_FOR_ORDERS
