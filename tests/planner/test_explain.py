import os
import re

import polars as pl
import pytest

import onhand as library
from tests.support import run_command, weekly

LUMPY = [0, 0, 9, 0, 1, 0, 0, 2, 0, 14, 0, 0]


def table_after(heading, text):
    """The cells of the table under a heading, by their row's first."""
    lines = text.partition(heading)[2].split("\n\n")[0].splitlines()[2:]
    rows = [re.split(r"\s{2,}", line.strip()) for line in lines]
    return {row[0]: row[1:] for row in rows}


@pytest.mark.parametrize("model", ["moments", "empirical"])
def test_every_figure_is_the_one_that_the_library_gives(onhand, model):
    history = [*LUMPY, None, 3]
    onhand.write("demand.csv", weekly({"A": history, "B": [1] * 14}))
    onhand.write("items.csv", "sku,current_level\nA,4\n")
    onhand("run", "demand.csv", "--items", "items.csv", "--review", 2, "--demand-model", model)
    result = onhand("explain", "A")
    law = library.fit([x for x in history if x is not None], model)

    def level_for(target=0.95, lead_time=1, method="csl_lost_sales"):
        return library.order_up_to(law, target, review=2, lead_time=lead_time, method=method)

    def csl_at(level):
        return library.evaluate(law, level, review=2, lead_time=1).csl_lost_sales

    level = level_for()
    assert f"Every 2 weeks, order up to {level} units." in result.text
    assert "29 units in 5 of 13 weeks; 1 more left out" in result.text
    assert "0 0 9 0 1 0 0 2 0 14" in result.text
    assert "Lumpy" in result.text
    assert f"is 4, which gives CSL {csl_at(4):.1%}" in result.text
    nearby = table_after("Service at nearby levels", result.out)
    assert {str(level - 1), str(level)} < set(nearby)
    assert all(row[0] == f"{csl_at(int(name)):.2%}" for name, row in nearby.items())
    assert [name for name, row in nearby.items() if "recommended" in row] == [str(level)]
    formulas = table_after("would set for a 95% cycle", result.out)
    assert formulas["Classic P1, csl_classic"][0] == str(level_for(method="csl_classic"))
    grid = table_after("other targets and lead times", result.out)
    assert grid["1 week"][2] == f"[{level}]"
    assert grid["2 weeks"] == [str(level_for(x, 2)) for x in (0.8, 0.9, 0.95, 0.98, 0.99)]


def test_reorder_points_and_awkward_items_are_explained(onhand):
    histories = {"A": LUMPY, "idle": [0] * 12, "unseen": [None] * 12, "huge": [0, 10**9] * 6}
    onhand("run", onhand.write("demand.csv", weekly(histories)), "--policy", "sq")
    policy = onhand.table("policy").filter(sku="A").row(0, named=True)
    result = onhand("explain", "A")
    point, quantity = policy["reorder_point"], policy["order_quantity"]
    assert f"At {point} units or fewer, order {quantity} units." in result.text
    assert f"[{point}]" in result.text
    row = table_after("Service at nearby levels", result.out)[str(point)]
    assert row[:2] == [str(quantity), f"{policy['csl']:.2%}"]
    assert "had no demand" in onhand("explain", "idle").text
    assert "no observed period" in onhand("explain", "unseen").text
    assert "units (approximate)" in onhand("explain", "huge").text


def test_codes_are_found_suggested_and_shown_as_text(onhand):
    codes = ["BOLT-10", "00123", "O'Neil", "[bold]</script><b>", "=1+1"]
    north = weekly(dict.fromkeys(codes, LUMPY)).with_columns(location=pl.lit("North"))
    south = north.filter(sku="BOLT-10").with_columns(location=pl.lit("South"), quantity=1)
    onhand.write("demand.csv", pl.concat([north, south], how="vertical_relaxed"))
    onhand.write("items.csv", "sku,description\n00123,Brass \x1b[2J hinge from Łódź\n")
    onhand("run", "demand.csv", "--items", "items.csv")
    for code in codes[2:]:
        assert onhand("explain", code).out.startswith(f"{code} at North\n")
    assert "Brass \\x1b[2J hinge" in onhand("explain", "00123").out
    for typed, meant in [("bolt-10", "BOLT-10"), ("BLOT10", "BOLT-10"), ("123", "00123")]:
        assert f"Did you mean: {meant}" in onhand("explain", typed, status=2).text
    assert "Did you mean: 00123" in onhand("explain", "hinge", status=2).text
    assert "Check the code" in onhand("explain", "zzz", status=2).text
    assert "one of: 'North', 'South'" in onhand("explain", "BOLT-10", status=2).text
    assert "not held at 'West'" in onhand("explain", "00123", "--location", "West", status=2).text
    assert "12 units in 12 of 12" in onhand("explain", "BOLT-10", "--location", "South").text

    # A terminal that is not UTF-8 gets escapes.
    env = os.environ | {"PYTHONIOENCODING": "ascii"}
    result = run_command("explain", "00123", cwd=onhand.folder, env=env)
    assert result.status == 0
    assert r"from \u0141\xf3d\u017a" in result.out
