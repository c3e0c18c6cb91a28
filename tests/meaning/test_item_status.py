import pytest

from schemas.inputs import ITEM_FILE


def item_file(header, *cells):
    lines = (f"P{number},7,{cell}" for number, cell in enumerate(cells))
    return "\n".join([f"sku,lead time,{header}", *lines])


@pytest.mark.parametrize(
    ("header", "active", "inactive"),
    [
        ("Active", "True", "False"),
        ("Active Status", "Active", "Not-active"),
        ("Inactive", "No", "Yes"),
        ("isinactive", "F", "T"),
        ("Disabled", "0", "1.0"),
        ("Blocked", "FALSE", "TRUE"),
        ("Purchasing Blocked", "No", "Yes"),
        ("LVORM", "", "X"),
        ("Status", "active", "archived"),
        ("Lifecycle Status", "10 - Released", "90 - Obsolete"),
        ("Gesperrt", "Nein", "Ja"),
        ("Artikelstatus", "aktiv", "Auslauf"),
        ("Estado", "Alta", "Descatalogado"),
        ("Mise en sommeil", "Non", "Oui"),
        ("Attivo", "Sì", "No"),
        ("Geblokkeerd", "Nee", "Ja"),
        ("Ativo", "Sim", "Não"),
    ],
)
def test_the_usual_status_columns_are_read(meaning, header, active, inactive):
    read = meaning(item_file(header, active, inactive, ""), ITEM_FILE)
    assert read.rows["active"].fill_null(True).to_list() == [True, False, True]
    assert f"1 row not active, by {header!r}" in read.said("note")
    assert not read.said("warning")


def test_an_item_is_inactive_if_any_column_says_so(meaning):
    text = item_file("Active,Blocked,Status", "yes,no,New", "yes,yes,New", "yes,no,EOL")
    assert meaning(text, ITEM_FILE).rows["active"].to_list() == [True, False, False]
    assert meaning(text, ITEM_FILE, column="active=Blocked").rows["active"].sum() == 2
    assert meaning(text, ITEM_FILE, column="active=none").rows["active"].count() == 0


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("X-plant matl status", ["", "Z1", "Z1"]),
        ("Status", ["Active", "Z1", "Z1"]),
        ("Active", ["yes", "Z1", "Z1"]),
        ("Aktiv", ["X", "", ""]),
        ("Status", ["1", "1", "2"]),
        ("Status", ["checked", "checked", "to review"]),
    ],
)
def test_unknown_values_are_shown_with_the_option_that_settles_them(meaning, header, cells):
    text = item_file(header, *cells)
    read = meaning(text, ITEM_FILE)
    assert read.rows["active"].fill_null(True).all()
    value = cells[2] or "(blank)"
    assert repr(value) in read.said("warning")
    assert f"{header}=VALUE" in read.said("warning")
    settled = meaning(text, ITEM_FILE, inactive=f"{header}={value}")
    assert settled.rows["active"][2] is False
    assert settled.rows["active"][0] is not False
    assert not settled.said("warning")


def test_a_mistake_in_the_option_is_pointed_out(meaning):
    text = item_file("MS", "01", "02", "03")
    read = meaning(text, ITEM_FILE, inactive="ms=02,3,03")
    assert read.rows["active"].to_list() == [None, False, False]
    assert "No row has '3' under 'MS'" in read.said("warning")
    assert "no column 'Phase'" in meaning.refusal(text, ITEM_FILE, inactive="Phase=02")


def test_placeholders_and_flags_name_no_successor(meaning):
    def successors(*cells):
        return meaning(item_file("Replacement", *cells), ITEM_FILE).rows["replaced_by"].to_list()

    assert successors("P1", "-", "N/A", "0", "1002.0") == ["P1", None, None, None, "1002"]
    assert successors("Yes", "No") == [None, None]
