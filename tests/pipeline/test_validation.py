import json
from dataclasses import replace

import pytest
from polars.testing import assert_frame_equal

from tasks.ingest import validate
from tests.planner.conftest import by_sku
from tests.support import random_catalogue

GOOD = random_catalogue(items=10, weeks=12).write_csv()
BAD_ROWS = {
    ",2024-01-01,3": "sku is blank",
    "A,2024-01-01,3,4": "the line has more or fewer cells than the header",
    "A,,3": "date is blank",
    "A,2024-02-30,3": "date is not a date",
    "A,1900-01-01,3": "date is not between 1971 and two years from today",
    "A,2024-01-01,many": "quantity is not a number",
    "A,2024-01-01,2000000000": "quantity is not between -1,000,000,000 and 1,000,000,000",
}


def test_bad_rows_are_set_aside_with_file_line_and_reason(onhand):
    path = onhand.write("demand.csv", GOOD + "\n".join(BAD_ROWS) + "\n")
    result = onhand("run", path, "--max-rejected", 6)
    rejected = onhand.table("rejected_rows")
    assert rejected.select("file", "line", "reason").rows() == [
        (str(path), line, reason) for line, reason in enumerate(BAD_ROWS.values(), 122)
    ]
    assert json.loads(rejected["row_as_read"][5])["quantity"] == "many"
    checks = onhand.table("validation_results").filter(outcome="set_aside")
    assert checks["found"].to_list() == [1] * 7
    assert checks["expectation"].str.starts_with("ExpectColumn").all()
    assert "1 row set aside: quantity is not a number" in result.text
    assert onhand.table("policy").height == 10


def test_too_many_bad_rows_stop_the_run_and_keep_what_was_published(onhand):
    onhand("run", onhand.write("good.csv", GOOD))
    before = onhand.table("policy")
    onhand.write("bad.csv", GOOD.replace("P0", "Q0") + "Q,2024-01-01,x\n" * 7)
    refusal = onhand("run", "bad.csv", status=1).text
    for said in ("bad.csv is refused", "5.5%", "line 122", "not a number", "--max-rejected"):
        assert said in refusal
    assert_frame_equal(onhand.table("policy"), before)

    onhand("run", "--target", 0.9)
    assert onhand.table("policy").height == 10
    assert onhand.table("runs")["status"].to_list() == ["published", "refused", "published"]
    onhand("run", "bad.csv", "--max-rejected", "10%")
    assert onhand.table("policy").height == 20


def test_bad_and_repeated_item_rows_are_set_aside(bench):
    bench.settings["max_rejected"] = 0.9
    bench.plan(GOOD, items="sku,target,lead_time\nP0001,90,1\nP0001,80,1\nP0002,100%,1\n")
    assert bench.table("rejected_rows").select("line", "reason").rows() == [
        (3, "the item is listed on an earlier line too"),
        (4, "target is not a share above 0 and below 100%"),
    ]
    targets = by_sku(bench, "policy", "target")
    assert (targets["P0001"], targets["P0002"]) == (0.9, 0.95)


def test_an_expectation_that_crashes_is_not_taken_for_a_pass(onhand, monkeypatch):
    real = validate.rules_for

    def with_a_broken_rule(kind):
        rule = next(rule for rule in real(kind) if "date is between" in rule.check)
        return [replace(rule, arguments=rule.arguments | {"column": "sku"})]

    monkeypatch.setattr(validate, "rules_for", with_a_broken_rule)
    assert "could not run" in onhand("run", onhand.write("d.csv", GOOD), status=1).text


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("sku,date,quantity\n", "no rows"),
        ("sku,date,colour\nA,2024-01-01,x\n", "no column for the quantity"),
    ],
)
def test_an_unusable_file_is_refused_by_name(onhand, content, said):
    refusal = onhand("run", onhand.write("demand.csv", content), status=1).text
    assert "demand.csv" in refusal
    assert said in refusal
