import subprocess
import sys

import pytest

from flows.cli import main
from flows.commands import inspect as command
from tests.reading.test_shapes import CASES

PIN = "onhand.toml:\n"


@pytest.fixture
def inspect(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def inspect(file, *flags, status=0):
        if isinstance(file, str):
            (tmp_path / "file.csv").write_text(file, encoding="utf-8")
            file = "file.csv"
        assert main(["inspect", str(file), *flags]) == status
        return "".join(capsys.readouterr())

    return inspect


def words(text):
    return " ".join(text.split())


def test_it_shows_roles_rows_and_totals(inspect):
    file = "Item;Material;Datum;Menge;Status;Farbe\n1;A;13.01.2024;2,5;offen;rot\n"
    file += "2;A;14.01.2024;4;storniert;rot\n3;A;bald;8;offen;rot\n"
    said = words(inspect(file, "--max-rejected", "50%"))
    for part in (
        "Kind demand (guessed",
        "Item not used: 'Material' is the sku Material sku Datum date Menge quantity Status status",
        "Farbe not used",
        "line sku date quantity 2 A 2024-01-13 2.5",
        "read 3 14.5",
        "set aside: date is not a date 1 8 used 1 2.5",
        'date_format = "day-first" decimal = "comma"',
    ):
        assert part in said
    assert "is refused" in inspect(file, status=1)


@pytest.mark.parametrize(
    ("file", "kind"),
    [
        ("sku,Description,Category,Price,date,qty\nA,x,y,1,2024-01-01,3", "demand"),
        ("Artikel;Lager;Bestand\nA;N;3", "stock"),
        ("sku,lead time,MOQ\nA,3,5", "items"),
        ("sku,2024-01,2024-02\nA,yes,no", "in-stock"),
    ],
)
def test_the_kind_is_guessed(inspect, file, kind):
    assert f"Kind {kind} (guessed" in words(inspect(file))


@pytest.mark.parametrize(
    ("file", "flags"),
    [
        (CASES / "stacked_header.xlsx", []),
        (CASES / "stacked_header.xlsx", ["--kind", "items"]),
        (CASES / "quickbooks_grouped.csv", []),
        (CASES / "shopify_orders.csv", ["--location-column", "none"]),
        (CASES / "column_per_item.csv", []),
        (CASES / "week53_excel.csv", []),
        (CASES / "no_quantity_column.csv", ["--shape", "row-per-unit"]),
        (CASES / "numbered_periods.csv", ["--first-date", "2024-01-01"]),
        ('sku,date,qty,qty,"a ""b"""\nA,2024-01-01,3,4,x', ["--quantity-column", "column 4"]),
        (
            'Ding,"6"" \\ü",b\nA,1,2',
            ["--column=sku=Ding", '--column=on_hand=6" \\ü', "--column=on_hand=b"],
        ),
    ],
)
def test_the_config_lines_do_the_work_of_the_flags(inspect, tmp_path, file, flags):
    first = inspect(file, *flags)
    (tmp_path / "onhand.toml").write_text(first.partition(PIN)[2], encoding="utf-8")
    again = inspect(file, *flags[:2] * (flags[:1] == ["--kind"]))
    assert PIN in first
    # Nothing is offered twice, as TOML would refuse it.
    assert again == first.partition("\nTo keep")[0]


def test_a_refusal_names_the_kind_that_was_guessed(inspect):
    assert "guessed to be demand" in inspect(CASES / "wrong_kind_guess.csv", status=1)
    assert "guessed" not in inspect(CASES / "wrong_kind_guess.csv", "--kind", "stock", status=1)


@pytest.mark.parametrize("name", ["empty_row.csv", "empty_line_demand.csv"])
def test_an_empty_row_is_passed_over(inspect, name):
    assert "used 3 20" in words(inspect(CASES / name))


def test_it_applies_the_checks_that_compare_a_rows_cells(inspect):
    said = inspect("start,end\n2025-01-06,2025-01-01", "--kind", "events", status=1)
    assert "end is before start" in said


def test_a_long_file_is_cut_short_and_says_so(inspect, monkeypatch):
    monkeypatch.setattr(command, "_FIRST_ROWS", 2)
    file = "sku,date,qty\n" + "A,2024-01-01,1\n" * 3
    assert "--whole reads it all" in inspect(file)
    assert "used 3 3" in words(inspect(file, "--whole"))


def test_it_stores_nothing_and_imports_nothing_slow(tmp_path):
    script = (
        "import sys; from flows.cli import main; main(sys.argv[1:]); "
        "sys.exit(bool({'prefect', 'great_expectations', 'numba'} & set(sys.modules)))"
    )
    arguments = [sys.executable, "-c", script, "inspect", CASES / "column_per_item.csv"]
    done = subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, list(tmp_path.iterdir())) == (0, [])
    assert "quantity, for 3 items" in done.stdout
