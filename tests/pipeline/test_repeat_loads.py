from datetime import timedelta

from tests.support import MONDAY, weekly
from tests.workbench import publish_plan


def demand_of(onhand, sku="A"):
    return onhand.table("demand").filter(sku=sku)["quantity"].to_list()


def load(onhand, *files):
    """Quicker than the command, for a run whose summary is not read."""
    publish_plan(onhand.folder / "onhand-data", list(map(str, files)))


def test_the_same_content_twice_changes_nothing(onhand):
    demand = weekly({"A": [1, 2, 3]})
    onhand("run", onhand.write("first.csv", demand))
    version = (onhand.folder / "onhand-data/published").resolve()
    for name in ("first.csv", "copy.csv"):
        assert "Nothing has changed since run 1" in onhand("run", onhand.write(name, demand)).text
    assert (onhand.folder / "onhand-data/published").resolve() == version
    assert "Nothing has changed" not in onhand("run", "--force").text
    assert demand_of(onhand) == [1, 2, 3]


def test_deleted_results_are_published_again(onhand):
    load(onhand, onhand.write("d.csv", weekly({"A": [1, 2, 3]})))
    (onhand.folder / "onhand-data/published/policy.parquet").unlink()
    onhand("run")
    assert (onhand.folder / "onhand-data/published/policy.parquet").exists()


def test_a_changed_file_replaces_its_rows_and_can_be_taken_back(onhand):
    load(onhand, onhand.write("d.csv", weekly({"A": [1, 2, 3], "B": [1, 1, 1]})))
    assert "d.csv replaced" in onhand("run", onhand.write("d.csv", weekly({"A": [5, 6]}))).text
    assert (demand_of(onhand), demand_of(onhand, "B")) == ([5, 6], [])
    assert onhand.by_sku("policy_changes", "changed_input") == {"A": "demand", "B": "removed_item"}
    onhand("unload", "d.csv")
    assert (demand_of(onhand), demand_of(onhand, "B")) == ([1, 2, 3], [1, 1, 1])
    assert "No demand is left" in onhand("unload", "d.csv").text
    assert onhand.table("policy").is_empty()
    assert onhand.table("demand").is_empty()
    load(onhand, "d.csv")
    assert demand_of(onhand) == [5, 6]


def test_the_later_file_wins_unless_it_is_another_channel(onhand):
    onhand.write("early.csv", weekly({"A": [1, 2, 3], "B": [7, 7, 7]}))
    onhand.write("late.csv", weekly({"A": [0, 30, 40]}, MONDAY + timedelta(weeks=1)))
    text = onhand("run", "early.csv", "late.csv").text
    assert "replaced 2 rows (5 units) of early.csv" in text
    assert (demand_of(onhand), demand_of(onhand, "B")) == ([1, 30, 40], [7, 7, 7])
    assert "Nothing has changed" in onhand("run", "early.csv").text
    onhand("run", "late.csv", "--overlap", "add")
    assert demand_of(onhand) == [1, 2, 33, 40]
    assert "2: " not in onhand("unload", "absent.csv", status=2).text
    onhand("unload", 1)
    assert demand_of(onhand) == [30, 40]


def test_a_copy_counts_once_its_original_has_changed(onhand):
    load(onhand, onhand.write("b.csv", weekly({"A": [1, 2]})))
    onhand.write("a.csv", weekly({"A": [1, 2]}))
    onhand.write("b.csv", weekly({"B": [3, 4]}))
    load(onhand, "a.csv", "b.csv")
    assert (demand_of(onhand), demand_of(onhand, "B")) == ([1, 2], [3, 4])
    load(onhand, onhand.write("b.csv", weekly({"A": [1, 2]})))
    assert (demand_of(onhand), demand_of(onhand, "B")) == ([1, 2], [])


def test_one_refused_file_keeps_the_whole_run_out(onhand):
    load(onhand, onhand.write("a.csv", weekly({"A": [1, 2]})))
    onhand.write("b.csv", weekly({"B": [1, 2]}))
    onhand.write("a.csv", "sku,date,quantity\nA,never,1\n")
    onhand("run", "b.csv", "a.csv", status=1)
    assert "Nothing has changed" in onhand("run").text
    assert demand_of(onhand) == [1, 2]


def test_changes_name_their_cause_and_past_policies_stay(onhand):
    onhand.write("d.csv", weekly({"A": [4, 9, 2, 7], "B": [5, 3, 8, 1], "C": [3, 9, 4, 4]}))
    onhand("run", "d.csv", "--review", 2, "--demand-model", "moments")
    first = onhand.by_sku("policy", "order_up_to")
    onhand.write("items.csv", "sku,lead_time,target\nA,0,\nB,,99.9\nC,,\nD,,\n")
    text = onhand("run", "--items", "items.csv", "--review", 2, "--demand-model", "moments").text
    assert "1 up, 1 down, 1 new" in text
    second = onhand.by_sku("policy", "order_up_to")
    changes = onhand.table("policy_changes")
    assert changes.select("sku", "old_level", "new_level", "changed_input").rows() == [
        ("A", first["A"], second["A"], "lead_time"),
        ("B", first["B"], second["B"], "target"),
        ("D", None, 0, "new_item"),
    ]
    past = onhand.table("policy_history").filter(run_id=1)
    assert dict(past.select("sku", "order_up_to").iter_rows()) == first

    text = onhand("run", "--keep-history", 2, "--demand-model", "moments").text
    assert "The run before had --review 2" in text
    assert set(onhand.table("policy_history")["run_id"]) == {2, 3}
