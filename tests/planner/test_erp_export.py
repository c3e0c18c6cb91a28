"""Each ERP's rule is written here from its own docs or source, and run on the exported file."""

import numpy as np
import polars as pl
import pytest

from schemas.errors import UsageError
from schemas.inputs import ITEM_FILE
from tasks.present.erps import ERPS, with_rule
from tasks.present.export_levels import export_levels
from tests.meaning.files import Meaning
from tests.support import published_table, weekly
from tests.workbench import publish_plan

ITEMS = """sku,lead_time,safety_lead_time,pack_size,min_order
007,14 days,,,
valve,10 days,,7,
bulk,14 days,3 days,6,20
dead,1 month,,4,
"""
SALES = {"007": [0, 1, 0, 0] * 5, "valve": [5, 3, 7, 4] * 5, "bulk": [2, 9] * 10, "dead": [0] * 20}
PACKS = {"007": (1, 0), "valve": (7, 0), "bulk": (6, 20), "dead": (4, 0)}
POSITIONS = np.arange(80)


def up(units, multiple):
    return -(-units // multiple) * multiple


def sap(row, position, pack=1, minimum=0):
    if "BSTFE" in row:
        units = up(row["MINBE"] - position, max(row["BSTFE"], 1))
    else:
        units = up(np.maximum(row["MABST"] - position, minimum), pack)
    return np.where(position < row["MINBE"], units, 0)


def odoo_17(row, position, pack=1, minimum=0):
    units = max(row["product_min_qty"], row["product_max_qty"]) - position
    return np.where(position < row["product_min_qty"], up(units, row.get("qty_multiple", pack)), 0)


def odoo_18(row, position, pack=1, minimum=0):
    units = max(row["product_min_qty"], row["product_max_qty"]) - position
    return np.where(position < row["product_min_qty"], units - units % row["qty_multiple"], 0)


def erpnext(row, position, pack=1, minimum=0):
    level, quantity = (row[f"reorder_levels.warehouse_reorder_{name}"] for name in ("level", "qty"))
    is_due = bool(level or quantity) & (position <= level)
    return np.where(is_due, np.maximum(quantity, level - position), 0)


RULES = {"sap": sap, "odoo": odoo_18, "odoo-17": odoo_17, "odoo-19": odoo_17, "erpnext": erpnext}


def simulated_csl(order, mean):
    """Lost sales, a review every period and a lead time of two, on 4,000 shelves."""
    random = np.random.default_rng(1)
    shelf, next_in, last_ordered = np.zeros((3, 4000), int)
    served = cycles = 0
    for period in range(400):
        shelf, next_in = shelf + next_in, last_ordered
        last_ordered = order(shelf + next_in)
        demand = random.poisson(mean, shelf.size)
        if period >= 100:
            cycles += np.sum(demand > 0)
            served += np.sum((demand > 0) & (demand <= shelf))
        shelf = np.maximum(shelf - demand, 0)
    return served / cycles


def erp_row(name, point, level, pack):
    item = {"sku": "A", "location": "", "reorder_point": point, "order_up_to": level}
    item |= {"order_quantity": None, "pack_size": pack, "min_order": 0, "lead_time_days": 14}
    items = with_rule(pl.DataFrame([item], schema_overrides={"order_quantity": pl.Int64}))
    return items.select(**ERPS[name].file(False).columns).row(0, named=True)


@pytest.mark.parametrize(
    ("name", "mean", "point", "level", "pack", "promised"),
    [
        *((name, 0.1, 1, 2, 1, 0.975) for name in RULES),
        *((name, 5, 17, 18, 7, 0.9474) for name in RULES if name != "erpnext"),
    ],
)
def test_the_erp_gives_the_promised_service(name, mean, point, level, pack, promised):
    row = erp_row(name, point, level, pack)
    found = simulated_csl(lambda position: RULES[name](row, position, pack), mean)
    assert found == pytest.approx(promised, abs=0.003)


def test_the_simulation_sees_the_loss_from_levels_that_are_not_converted():
    as_is = {"MINBE": 1, "MABST": 2}
    assert simulated_csl(lambda at: sap(as_is, at), 0.1) == pytest.approx(0.889, abs=0.003)
    as_is = {"product_min_qty": 18, "product_max_qty": 18, "qty_multiple": 7}
    assert simulated_csl(lambda at: odoo_18(as_is, at), 5) < 0.8


def test_the_file_for_odoo_leaves_no_release_short():
    row = erp_row("odoo", 17, 18, 7)
    assert np.all(odoo_17(row, POSITIONS) >= odoo_18(row, POSITIONS))


@pytest.fixture(scope="module")
def plans(tmp_path_factory):
    """A warehouse for each policy. The one for (s, Q) has two locations."""
    found = {}
    for policy in ("rs", "min-max", "sq"):
        folder, demand = tmp_path_factory.mktemp("plan"), weekly(SALES)
        if policy == "sq":
            demand = demand.join(pl.DataFrame({"location": ["east", "west"]}), how="cross")
        demand.write_csv(folder / "demand.csv")
        (folder / "items.csv").write_text(ITEMS)
        files = [str(folder / "demand.csv")], str(folder / "items.csv")
        publish_plan(folder / "warehouse", *files, policy=policy, period="week")
        found[policy] = folder / "warehouse"
    return found


def exported(warehouse, erp, *columns):
    path = warehouse / "levels.csv"
    said = export_levels(warehouse / "published", path, columns, None, None, erp)
    return pl.read_csv(path), " ".join(said.split())


def planned_orders(plan, pack, minimum):
    point, level, lot = plan["reorder_point"], plan["order_up_to"], plan["order_quantity"]
    if level is None:
        lot = up(max(lot, minimum), pack) if lot else 0
        return up(np.maximum(point + 1 - POSITIONS, 0), lot) if lot else 0 * POSITIONS
    is_due = (level > POSITIONS) & ((level if point is None else point) >= POSITIONS)
    return np.where(is_due, up(np.maximum(level - POSITIONS, minimum), pack), 0)


@pytest.mark.parametrize("policy", ["rs", "min-max", "sq"])
@pytest.mark.parametrize("erp", RULES)
def test_the_erp_places_the_plans_orders_or_the_export_warns(plans, policy, erp):
    rows, said = exported(plans[policy], erp)
    policies = published_table(plans[policy], "policy").to_dicts()
    for plan, row in zip(policies, rows.to_dicts(), strict=True):
        pack, minimum = PACKS[plan["sku"]]
        ours = planned_orders(plan, pack, minimum)
        if erp == "odoo-19" and policy == "sq":  # The export asks for a packaging of one lot.
            pack = min(ours[ours > 0], default=1)
        theirs = RULES[erp](row, POSITIONS, pack, minimum)
        assert np.array_equal(ours > 0, theirs > 0), plan
        if erp == "erpnext":
            assert np.array_equal(ours[ours > 0][-1:], theirs[ours > 0][-1:]), plan
            assert ("can't follow exactly" in said) == (policy != "sq")
        elif erp != "sap" and (policy, plan["sku"]) == ("rs", "bulk"):
            assert "1 item with a minimum order that Odoo's rule doesn't hold" in said
        else:
            assert np.array_equal(ours, theirs), plan


def test_sap_gets_lead_times_in_days_as_they_were_given(plans):
    rows, said = exported(plans["min-max"], "sap")
    assert rows.columns == ["MATNR", "WERKS", "MINBE", "MABST", "PLIFZ"]
    assert dict(rows["MATNR", "PLIFZ"].rows()) == {"007": 14, "bulk": 14, "dead": 31, "valve": 10}
    assert "Fill in WERKS" in said


def test_under_fixed_lots_saps_maximum_is_the_highest_position(plans):
    rows, said = exported(plans["sq"], "sap")
    assert rows.columns == ["MATNR", "WERKS", "MINBE", "MABST", "PLIFZ", "BSTFE"]
    for row in rows.to_dicts():
        orders = sap(row, POSITIONS)
        assert row["MABST"] == max((POSITIONS + orders)[orders > 0], default=0)
    assert "lot size FX" in said


def test_goods_that_expire_get_a_warning(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    weekly(SALES).write_csv("demand.csv")
    # A name that starts with a tilde need not be that of a home folder.
    (tmp_path / "~items.csv").write_text("sku,shelf_life_days\nvalve,14\n")
    publish_plan(tmp_path / "warehouse", ["demand.csv"], "~items.csv", demand_model="moments")
    assert (
        "1 item with stock that is expected to expire" in exported(tmp_path / "warehouse", "sap")[1]
    )


def test_erpnext_gets_an_items_locations_as_one_record(plans):
    rows, _ = exported(plans["sq"], "erpnext")
    assert rows["item_code", "reorder_levels.warehouse", "lead_time_days"].rows()[:3] == [
        ("007", "east", 14),
        (None, "west", None),
        ("bulk", "east", 14),
    ]


def test_columns_keep_their_figures_and_warn_under_an_erps_header(plans):
    rows, said = exported(plans["min-max"], None, "sku=MATNR", "reorder_point=minbe")
    assert rows["minbe"].equals(published_table(plans["min-max"], "policy")["reorder_point"])
    assert "under 'minbe'" in said and "--erp sap converts them" in said
    assert "Warning" not in exported(plans["min-max"], None, "sku", "lead_time_days")[1]
    assert exported(plans["min-max"], "sap", "pack_size=BSTRF")[0].columns[-1] == "BSTRF"
    for erp, column, refusal in (("sap", "sku=MATNR", "itself"), ("baan", "sku", "odoo-17")):
        with pytest.raises(UsageError, match=refusal):
            exported(plans["min-max"], erp, column)


@pytest.mark.parametrize(
    ("header", "points"),
    [("MINBE", [1, 2, None]), ("product_min_qty", [1, 2, None]), ("Reorder Level", [2, 2.5, 0])],
)
def test_an_erps_minimum_is_read_as_the_position_at_which_it_orders(tmp_path, header, points):
    read = Meaning(tmp_path)(f"sku,{header},MABST\nA,2,9\nB,2.5,9\nC,0,9\n", ITEM_FILE)
    assert read.rows["current_reorder_point"].to_list() == points
