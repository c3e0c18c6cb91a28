"""What is checked before a plan is published."""

import pytest

from schemas.errors import OnhandError
from schemas.suites import RESULT_RULES
from tasks.planning import checks
from tasks.planning.checks import STOCK_CHECK, check_policies, is_explained
from tests.support import random_catalogue, weekly
from warehouse.layout import Layout
from warehouse.store import open_store

# What is done to item B, and the one rule that must then object, if any.
DAMAGE = [
    ("DELETE FROM policy", "no policy"),
    ("INSERT INTO policy FROM policy", "more than one"),
    ("UPDATE policy SET order_up_to = NULL", "no level"),
    ("UPDATE policy SET csl = NULL", "no level, stock or service"),
    ("UPDATE policy SET csl = 1.001", "csl outside"),
    ("UPDATE policy SET fill_rate = -0.1", "fill_rate outside"),
    ("UPDATE policy SET expected_on_hand = -1", "negative"),
    ("UPDATE policy SET expected_on_hand = 'inf'", "infinite"),
    ("UPDATE policy SET csl = 0.94999", "misses the target"),
    ("UPDATE policy SET measure = 'fill-rate', fill_rate = 0.9", "misses the target"),
    ("UPDATE policy SET fill_rate = 0.9", None),
    ("UPDATE policy SET csl = 0.5, status = 'optimised'", None),
    ("UPDATE policy SET csl = NULL, order_up_to = NULL, status = 'unsolved'", None),
]


@pytest.fixture
def planned(onhand):
    histories = {"A": [0, 0, 0, 0], "B": [3, 0, 5, 1], "C": [1, 2, 1, 4]}
    onhand("run", onhand.write("d.csv", weekly(histories)))
    return Layout(onhand.folder / "onhand-data")


def stock_check(onhand):
    return onhand.table("validation_results").filter(check_name=STOCK_CHECK)["outcome"].item()


def test_each_check_fails_on_the_fault_that_it_is_for(onhand, planned, monkeypatch):
    shown = onhand.table("validation_results").filter(outcome="passed", checked=3)
    assert {rule.check for rule in RESULT_RULES} <= set(shown["check_name"])
    assert all(any(d[1] and d[1] in rule.reason for d in DAMAGE) for rule in RESULT_RULES)
    with open_store(planned, wait=0, threads=1) as store:
        for statement, reason in DAMAGE:
            store.connection.begin()
            store.run_text(f"{statement} WHERE sku = 'B'")
            if reason:
                with pytest.raises(OnhandError, match=rf": 1 item with [^;]*{reason}[^;]*\(B\)\."):
                    check_policies(store)
            else:
                assert len(check_policies(store)) == len(RESULT_RULES)
            store.connection.rollback()
        monkeypatch.setattr(checks, "_CHUNK", 2)
        store.run_text("DELETE FROM policy WHERE sku <> 'B'")
        with pytest.raises(OnhandError, match=r"2 items with no policy.*\(A, C\)"):
            check_policies(store)


def test_a_failed_check_publishes_nothing(onhand, planned, monkeypatch):
    def after_a_fault(store):
        store.run_text("UPDATE policy SET csl = 0.5 WHERE sku = 'C'")
        return check_policies(store)

    monkeypatch.setattr(checks, "check_policies", after_a_fault)
    assert "misses the target (C)" in onhand("run", "--target", 80, status=1).text
    assert set(onhand.table("policy")["target"]) == {0.95}
    assert "failed its checks" in onhand("status", status=1).text


@pytest.mark.parametrize(
    ("old", "new", "growth", "explained"),
    [
        (1000, 1250, 1, True),
        (1000, 1251, 1, False),
        (1000, 799, 1, False),
        (1000, 1000, 3, True),
        (1000, 3700, 3, True),
        (1000, 700, 3, False),
        (1000, 450, 0.5, True),
        (1000, 1300, 0.5, False),
        (2, 6, 1, True),
        (0, 50, 1, False),
    ],
)
def test_stock_may_stay_put_or_follow_demand(old, new, growth, explained):
    assert is_explained(old, new, growth, 0.25) == explained


def test_a_surprise_is_held_until_released_and_a_chosen_change_is_not(onhand):
    onhand.write(
        "onhand.toml", 'hold_stock_change = true\nkeep_history = 1\ndemand_model = "moments"'
    )
    demand = random_catalogue()
    onhand("run", onhand.write("d.csv", demand))
    before = onhand.by_sku("policy", "order_up_to")
    onhand.write("items.csv", demand.select("sku", lead_time=14).unique())

    held = onhand("run", "--items", "items.csv", status=1).text
    assert "while mean demand moved +0%" in held
    assert "--no-hold-stock-change" in held
    assert onhand.by_sku("policy", "order_up_to") == before
    assert "held back" in onhand("status", status=1).text

    released = onhand("run", "--items", "items.csv", "--no-hold-stock-change").text
    assert "Warning Expected stock went" in released
    assert stock_check(onhand) == "warning"
    assert "Warning Expected stock went" in onhand("status").text

    assert "after a change of --target" in onhand("run", "--target", 60).text
    assert stock_check(onhand) == "note"
    assert "Warning" not in onhand("status").text
    assert "held back" in onhand("run", status=1).text  # --target was left out
    assert "after `onhand unload`" in onhand("unload", "items.csv").text
