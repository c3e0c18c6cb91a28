"""Made-up rows, under the headers and in the words of other systems' exports."""

from pathlib import Path

import pytest

from schemas.inputs import DEMAND_FILE, STOCK_FILE
from tests.meaning.files import dated

EXPORTS = Path(__file__).parent / "exports"
UNITS_SOLD = {
    "sap_mb51_de": 1210,
    "sap_mseg": 17.5,
    "sap_va05": 8,
    "bc_ile": 13,
    "bc_lines": 15,
    "bc_nl": 9,
    "odoo_two_status": 5,
    "odoo_moves_fr": 16,
    "netsuite": 11,
    "qb_desktop": 6,
    "shopify_analytics": 6,
    "shopify_old": 5,
    "xero": 5,
    "sage50": 9,
    "sage100_fr": 7,
    "d365": 10,
    "d365_lines": 6,
    "cancelled_flag_es": 6,
    "cancelled_units_pt": 9,
    "ledger_es": 4,
    "documents_it": 5,
    "ledger_it": 6,
    "orders_pt": 4,
    "ledger_de": 6,
    "orders_nl": 4,
    "amazon": 2,
    "returned_units": 13,
}
POSITIONS = {
    "sap_mb52": 19,
    "sap_mard": 15,
    "bc_items": 26,
    "bc_items_de": 1216,
    "odoo_quant": 11,
    "odoo_products_es": 26,
    "odoo_forecasted": 26,
    "netsuite_stock": 22,
    "shopify_inv": 25,
    "sage50_stock": 26,
    "xero_stock": 10,
    "d365_onhand": 17,
    "sapb1": 26,
    "sapb1_de": 26,
    "sage100_stock": 26,
    "stock_it": 26,
    "stock_nl": 26,
    "stock_es": 26,
    "customers_orders": 11,
}


def export(name):
    return (EXPORTS / f"{name}.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(("name", "units"), UNITS_SOLD.items())
def test_demand_needs_no_option(meaning, name, units):
    assert meaning(export(name)).total == units


@pytest.mark.parametrize(("name", "position"), POSITIONS.items())
def test_stock_needs_no_option(meaning, name, position):
    assert sum(meaning(export(name), STOCK_FILE).positions.values()) == position


@pytest.mark.parametrize(
    ("name", "kind", "advice", "settings", "right"),
    [
        ("erpnext_sle", DEMAND_FILE, "--exclude 'Voucher Type=Stock Entry'", "exclude", 10),
        ("documents_de", DEMAND_FILE, "--exclude Belegart=Bestellung", "exclude", 5),
        ("stock_pt", STOCK_FILE, "--column 'on_order=Qtd. Prevista'", "column", 26),
    ],
)
def test_following_a_warning_settles_an_ambiguous_column(
    meaning, name, kind, advice, settings, right
):
    said, (option, _, value) = meaning(export(name), kind).said("warning"), advice.partition("=")
    assert option in said
    assert value.strip("'") in said
    read = meaning(export(name), kind, **{settings: advice.partition(" ")[2].strip("'")})
    assert (read.total if kind is DEMAND_FILE else read.positions["A1"]) == right


def test_receipts_and_an_unknown_code_are_refused(meaning):
    text = dated("Movement Type,qty", "101,100", "101,100", "Z01,40")
    assert "--include 'Movement Type=Z01'" in meaning.refusal(text)
    assert meaning(text, include="Movement Type=Z01").total == 40


def test_cancelado_may_mean_paid(meaning):
    read = meaning(dated("Estado,qty", "Cancelado,5", "Cancelado,4", "Anulado,70"))
    assert read.total == 9
    assert "'Cancelado' (9 units)" in read.said("warning")
    text = dated("Estado,qty", "Cancelado,5", "Cancelado,4", "Pendiente,1")
    assert "If 'Cancelado' means paid" in meaning(text).said("warning")
    assert meaning(text, include="Estado=Cancelado,Pendiente").total == 10


@pytest.mark.parametrize(
    ("role", "values"), [("status", ("Shipped", "Cancelled")), ("type", ("Sale", "Transfer"))]
)
def test_a_status_or_type_under_an_unknown_header_is_a_warning(meaning, role, values):
    text = dated("Col7,qty", f"{values[0]},5", f"{values[1]},70")
    assert f"--column {role}=Col7" in meaning(text).said("warning")
    assert meaning(text, column=f"{role}=Col7").total == 5


def test_kinds_of_product_are_not_read_by_their_words(meaning):
    assert meaning(dated("Type,qty", "Heat transfer vinyl,5", "Return air grille,4")).total == 9
    assert meaning(dated("Document type,qty", "Invoice,5", "Sale by transfer,4")).total == 9


def test_a_ledger_of_issues_alone_needs_no_sign(meaning):
    assert meaning("../../reading/cases/sap_es_headers.csv").total == 16
    assert "--demand-sign negative" in meaning.refusal(dated("qty", -5, -4))


def test_many_negative_rows_may_be_a_ledger(meaning):
    text = dated("qty", 50, 50, 50, -5, -4, -6)
    assert "--demand-sign negative" in meaning(text).said("warning")
    assert not meaning(text, demand_sign="positive").said("warning")


def test_returned_units_come_off_once(meaning):
    assert meaning(export("returned_units"), returns="ignore").total == 15
    assert meaning(dated("Qty,Qty Returned", "10,2", "-2,0")).total == 8
