"""Tables that are not a row for each item and date."""

import re
from datetime import date
from pathlib import Path

import polars as pl
import pytest

from schemas.inputs import ITEM_FILE, STOCK_FILE
from schemas.inputs.in_stock import IN_STOCK_FILE
from tasks.ingest.formats import delimited
from tests.reading.files import read_file

CASES = Path(__file__).parent / "cases"
JAN, FEB, MAR = (date(2024, month, 1) for month in (1, 2, 3))


def totals(read, *keys):
    assert read.unreadable == {}
    sums = read.values.group_by(*(keys or ["sku"])).agg(pl.sum("quantity")).rows()
    return {key[0] if len(key) == 1 else tuple(key): total for *key, total in sums}


@pytest.mark.parametrize(
    ("name", "settings", "right"),
    [
        ("quickbooks_grouped.csv", {}, {"W-1": 16, "W-2": 16}),
        ("no_quantity_column.csv", {"shape": "row-per-unit"}, {"Bun": 16, "Tea": 8}),
        ("numbered_periods.csv", {"first_date": "2024-01-01"}, {"A": 13, "B": 15}),
        ("sap_es_headers.csv", {}, {"M1": -16}),
        ("week53_excel.csv", {}, {"A": 260}),
    ],
)
def test_an_export_gives_its_totals(name, settings, right):
    read = read_file(CASES / name, **settings)
    assert totals(read) == right
    assert not [found for found in read.findings if found.outcome == "warning"]


def test_a_plant_beats_a_storage_location_in_any_language(reader):
    spanish = read_file(CASES / "sap_es_plants_merged.csv")
    assert totals(spanish, "location") == {"P100": -16, "P200": -160}


@pytest.mark.parametrize(
    "header",
    [
        "Material;Lagerort;Werk;Buch.dat.;Menge in ErfassME",
        "Article;Magasin;Division;Date cpt.;Qté en UQS",
        "Materiale;Magazzino;Divisione;Data reg.;Quantità",
        "Material;Depósito;Centro;Dt.lçto.;Qtd.  UM registro",
        "Material;SLoc;Plnt;Pstng Date;Qty in UnE",
    ],
)
def test_saps_short_headers_are_known(reader, header):
    read = reader(f"{header}\nM1;0001;P100;01.01.2024;2-\n")
    assert (read.rows, read["location"]) == ([("M1", JAN, -2)], ["P100"])


@pytest.mark.parametrize("settings", [{}, {"sku_column": "SKU nr"}])
def test_a_header_of_three_rows_serves_for_demand_and_items(settings):
    read = read_file(CASES / "stacked_header.xlsx", **settings)
    weeks = [date.fromisocalendar(2023, week, 1) for week in range(1, 13)]
    assert sorted(row[:2] for row in read.rows) == sorted(
        (str(item), week) for item in range(1, 31) for week in weeks
    )
    assert ("1", weeks[1], 7.0707) in read.rows
    items = read_file(CASES / "stacked_header.xlsx", ITEM_FILE, **settings).values
    assert items.height == 30
    assert items.select("unit_cost", "lead_time", "lead_time_unit").row(0) == (1.2345, 7, "week")


@pytest.mark.parametrize(
    "file",
    [
        "Artikel;Jan 2024;;Feb 2024;\n;Umsatz;Menge;Umsatz;Menge\nA;90;1;180;2",
        "Item,Jan 2024,,Feb 2024,\n,Sales,Units,Sales,Units\nA,90,1,180,2",
        "Item,Jan 2024 Qty,Jan 2024 Value,Feb 2024 Qty,Feb 2024 Value\nA,1,90,2,180",
        ";Importe;;Unidades;\n;2024;;2024;\nArtículo;ene;feb;ene;feb\nA;90;180;1;2",
        ",2024,,\n,Qtr1,,Total\nItem,Jan,Feb,\nA,1,2,3",
        "Material,Posting,Order\nNumber,Date,Qty\nA,2024-01-01,1\nMaterial,Posting,Order\n"
        "Number,Date,Qty\nA,2024-02-01,2",
        "sku,date,Sales,,Returns\n,,Value,Qty,Qty\nA,2024-01-01,90,1,0\nA,2024-02-01,180,2,1",
        "sku,date,qty\n,,(pcs)\nA,2024-01-01,1\nA,2024-02-01,2",
        "date,sku,qty\n,,-\n2024-01-01,A,1\n2024-02-01,A,2",
        "sku,Year,Month,qty\nA,2024.0,1.0,1\nA,2024.0,2.0,2",
        "sku,2024,Older\n,Feb,Jan\nA,2,1",
        # The year, month and day apart.
        "Article;Année;Mois;Jour;Qté\nA;2024;1;1;1\nA;2024;février;1;2",
        "sku,order_year,order_month,order_day,qty\nA,2024,1,1,1\nA,2024,2,1,2",
        "sku,Year,Month,Day of week,qty\nA,2024,1,3,1\nA,2024,2,5,2",
        "Articolo;Anno;Mese;Quantità\nA;2024;gennaio;1\nA;2024;febbraio;2",
        "Artikel;Jahr;Jan;Feb;Mär;Apr\nA;2024;1;2;;",
    ],
)
def test_headers_and_dates_in_several_parts_are_joined(reader, file):
    read = reader(file)
    assert (sorted(read.rows), read.unreadable) == ([("A", JAN, 1), ("A", FEB, 2)], {})


def test_a_year_above_the_periods_moves_on_with_them(reader):
    read = reader("sku,2023,,\n,Dec,Jan,Feb\nA,1,2,3")
    assert read["date"] == [date(2023, 12, 1), JAN, FEB]
    read = reader("Year,2023,,2024,\nWeek,52,53,1,2\nItem,,,,\nA,1,2,4,8")
    assert totals(read, "date") == {date(2023, 12, 25): 1, JAN: 6, date(2024, 1, 8): 8}


def test_a_row_for_each_month_has_no_30_february(reader):
    days = ",".join(map(str, range(1, 32)))
    read = reader(f"Item,Year,Month,{days}\nA,2024,2{',1' * 29},,\nA,2024,3,,5{',' * 29}")
    assert (read.unreadable, len(read.rows)) == ({}, 31)
    assert {("A", MAR, 0), ("A", date(2024, 3, 2), 5)} <= set(read.rows)
    assert "more than one row" not in read.said
    assert list(reader("Item,Year,Jan,Feb\nA,last,1,").unreadable) == [2]


def test_a_stock_files_header_may_be_stacked(reader):
    read = reader("Item,Stock,\n,On hand,On order\nA,4,2", STOCK_FILE)
    assert (read["on_hand"], read["on_order"]) == ([4], [2])


GROUPED = {
    "nested, in the margin": ",,Type,Date,Qty\nParts,,,,\n,A-1 (Bolt),,,\n,,Invoice,2024-01-01,1\n"
    ",,Invoice,2024-02-01,2\n,Total A-1 (Bolt),,,3\n,B-2 (Nut),,,\n,,Invoice,2024-01-01,4\n"
    ",Total B-2 (Nut),,,4\nTotal Parts,,,,7\nTOTAL,,,,7",
    "labelled": "Datum;Beleg;Menge\nArtikel: A-1 Nagel\n01.01.2024;7;1\nSeite 2\n01.02.2024;8;2\n"
    "Summe;;3\n\nArtikel:;B-2;Mutter\n01.01.2024;9;4\nSumme;;4",
    "each with a header": "Ventas\nA-1 - Tornillo\nFecha;Cantidad\n2024-01-01;1\n2024-02-01;2\n\n"
    "B-2 - Tuerca\nFecha;Cantidad\n2024-01-01;4",
    "with their totals": ",Date,Quantité\n[A-1] Vis,,3\n,2024-01-01,1\n,2024-02-01,2\n"
    "[B-2] Écrou,,4\n,2024-01-01,4",
    "by date": "Item,Qty\n2024-01-01,\nA-1,1\nB-2,4\nTotal,5\n2024-02-01,\nA-1,2\nTotal,2",
    "by something else": "sku,date,qty\nNorth,,\nA-1,2024-01-01,1\nA-1,2024-02-01,2\n"
    "Total North,,3\nSouth (1),,4\nB-2,2024-01-01,4",
    "in outline": "sku,date,qty\nA-1,,3\n,2024-01-01,1\n,2024-02-01,2\nB-2,,4\n,2024-01-01,4",
}


@pytest.mark.parametrize("name", GROUPED)
def test_a_grouped_report_is_read(reader, name):
    read = reader(GROUPED[name])
    assert read.unreadable == {}
    assert sorted(read.rows) == [("A-1", JAN, 1), ("A-1", FEB, 2), ("B-2", JAN, 4)]


def test_headings_may_give_the_location_of_any_kind_of_file(reader):
    file = "Lager: Nord\nArtikel;Bestand\nA;1\nB;2\nLager: Süd\nA;3\nSumme;6"
    read = reader(file, STOCK_FILE).values.select("sku", "location", "on_hand")
    assert read.rows() == [("A", "Nord", 1), ("B", "Nord", 2), ("A", "Süd", 3)]
    assert reader("Plant: 1000\nsku,date,qty\nA,2024-01-01,1")["location"] == [None]


def test_headings_that_differ_stay_apart_and_those_that_may_be_categories_get_a_warning(reader):
    file = "date,Thing,qty\nShirt (red)\n2024-01-01,S,1\nShirt (blue)\n2024-01-01,M,2"
    read = reader(file)
    assert totals(read) == {"Shirt (red)": 1, "Shirt (blue)": 2}
    assert "If the items are in 'Thing'" in read.said


def test_a_key_that_is_written_once_for_its_rows_is_filled_in(reader):
    file = "site,sku,2024-01,2024-02\nN,A,1,1\n,B,2,2\nS,A,3,3\n,B,4,4"
    assert totals(reader(file), "location") == {"N": 6, "S": 14}
    file = "sku,site,2024-01,2024-02\nA,,4,4\n,N,1,1\n,S,3,3\nB,,2,2\n,N,2,2"
    assert totals(reader(file)) == {"A": 8, "B": 4}
    stray = "sku,date,qty\n" + "".join(
        f"{sku},2024-01-01,1\n" for sku in [*"AB", "", "C", "", *"DE"]
    )
    assert reader(stray)["sku"].count(None) == 2
    uncoded = reader("sku,site,stock\nA,N,1\n,N,2\nB,N,3\n,N,4", STOCK_FILE)
    assert uncoded["sku"] == ["A", None, "B", None]


@pytest.mark.parametrize("block", [40_000_000, 300])
def test_an_orders_later_lines_take_its_first_lines_fields(reader, monkeypatch, block):
    monkeypatch.setattr(delimited, "_BLOCK_CHARACTERS", block)
    monkeypatch.setattr(delimited, "_MOST_LINES_IN_A_ROW", 2)
    shopify = read_file(CASES / "shopify_orders.csv")
    assert totals(shopify, "sku", "location") == {("CAP", "Main"): 32, ("MUG", "Main"): 17}
    orders = "".join(f"S{n};2024-0{n % 2 + 1}-01;A;1\n;;B;2\n;;C;3\n" for n in range(30))
    odoo = reader("Auftragsreferenz;Auftragsdatum;Produkt;Menge\n" + orders)
    assert totals(odoo, "date") == {JAN: 90, FEB: 90}


def test_a_lines_own_flag_does_not_spread_to_its_order(reader):
    lines = "1,A,2024-01-01,1,0\n1,B,2024-01-01,1,\n2,A,2024-01-01,1,\n2,B,2024-01-01,1,"
    assert reader(f"Order,sku,date,qty,in_stock\n{lines}")["in_stock"] == [False, None, None, None]


def test_a_column_for_each_item_is_read(reader):
    read = read_file(CASES / "column_per_item.csv")
    table = pl.read_csv(CASES / "column_per_item.csv")
    assert totals(read) == table.drop("date").sum().row(0, named=True)
    file = "Datum;Filiale;Wochentag;1001;Brezel;Summe\n01.01.2024;N;Mo;1,5;;1,5\n"
    read = reader(file + "01.01.2024;S;Mo;2;3;5\nSumme;;;3,5;3;6,5")
    right = {("1001", "N"): 1.5, ("1001", "S"): 2, ("Brezel", "N"): 0, ("Brezel", "S"): 3}
    assert totals(read, "sku", "location") == right
    frame = pl.DataFrame({"ds": [JAN, FEB], "W1": [1, 2], "W2": [0.5, None]})
    assert totals(reader(frame)) == {"W1": 3, "W2": 0.5}
    flags = reader("date,A,B\n2024-01-01,True,False\n2024-02-01,True,True", IN_STOCK_FILE)
    assert flags["in_stock"] == [True, True, False, True]


@pytest.mark.parametrize(
    "file",
    [
        "Datum;Teilnr;Mng\n2024-01-01;7;1\n2024-01-02;7;1",
        "date,X,Z\n2024-01-01,7,1\n2024-01-01,8,1",
    ],
)
def test_codes_that_are_numbers_are_not_taken_for_an_items_demand(reader, file):
    assert "--sku-column" in reader.refusal(file)


@pytest.mark.parametrize(
    ("file", "first", "days"),
    [
        (
            "Artikel;KW 52;KW 1;KW 2\nA;1;2;3",
            "2023-W52",
            ["2023-12-25", "2024-01-01", "2024-01-08"],
        ),
        ("Article;déc;janv;févr\nA;1;2;3", "2023-12", ["2023-12-01", "2024-01-01", "2024-02-01"]),
        ("sku,M-3,M-2,M-1\nA,1,2,3", "2024-01-01", ["2024-01-01", "2024-02-01", "2024-03-01"]),
        ("sku,3,2,1\nA,1,2,3", "2024-01", ["2024-03-01", "2024-02-01", "2024-01-01"]),
        ("sku,semana,qty\nA,101,1\nA,103,2", "2024-01-07", ["2024-01-07", "2024-01-21"]),
    ],
)
def test_numbered_periods_count_from_the_first_date(reader, file, first, days):
    assert re.search(r"--first-date \d", reader.refusal(file))
    assert list(map(str, reader(file, first_date=first)["date"])) == days


def test_a_first_date_that_may_be_wrong_is_questioned(reader):
    assert "'Nov' would start on 2024-01-01" in reader.refusal(
        "sku,Nov,Dec\nA,1,2", first_date="2024-01"
    )
    assert "If they are weeks" in reader("sku,P1,P2,P3\nA,5,2,7", first_date="2024-01-01").said
    weeks = "sku,week,qty\nA,51,1\nA,52,1\nA,1,1"
    assert "add a year column" in reader(weeks, first_date="2023-W51").said


def test_a_row_per_unit_leaves_a_file_with_a_quantity_alone(reader):
    till = "Fecha;Producto;Ventas\n2024-01-01;Pan;1,20\n2024-01-01;Pan;1,20\nTotal;;2,40"
    assert totals(reader(till, shape="row-per-unit")) == {"Pan": 2}
    assert totals(reader("sku,date,qty\nA,2024-01-01,5", shape="row-per-unit")) == {"A": 5}
