import json
import subprocess
import sys

import pytest

import onhand as library
from tests.support import Onhand


@pytest.fixture
def evaluate(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    command = Onhand(tmp_path, capsys)
    return lambda flags, status=0: command("evaluate", *flags.split(), status=status)


def test_a_given_level_gets_every_measure(evaluate):
    flags = "--mean 1 --variance 5 --review 2 --lead-time 1 --order-up-to 9 --json"
    found = json.loads(evaluate(flags).out)
    expected = vars(library.evaluate(library.NegativeBinomial(1, 5), 9, 2, 1))
    assert {name: found[name] for name in library.METHODS} == {
        name: expected[name] for name in library.METHODS
    }
    assert (found["csl"], found["calculation"]) == (expected["csl_lost_sales"], "exact")


def test_without_a_level_it_finds_the_smallest_for_the_target(evaluate):
    text = evaluate("--pmf 0.5,0.3,0.2 --target 92 --shortage backorder").text
    assert "order up to 3, review 1, lead time 1, backorder" in text
    assert "csl_pi 92.00% 3 0 92.00%" in text


def test_an_approximation_is_labelled(evaluate):
    assert "(approximate)" in evaluate("--mean 1 --variance 5 --lead-time 33").text


def test_times_are_counted_in_periods(evaluate):
    found = json.loads(evaluate("--mean 1 --lead-time 10d --period week --json").out)
    assert found["lead_time"] == 2


def test_a_reorder_point_gets_the_exact_and_fuzzy_vectors(evaluate):
    flags = "--mean 0.75 --lead-time 3 --reorder-point 2 --order-quantity 5"
    states = json.loads(evaluate(flags + " --json").out)["opening_stock"]
    assert [state["units"] for state in states] == [5, 6, 7]
    assert states[0]["fuzzy_lower"] < states[0]["probability"] < states[0]["fuzzy_upper"]
    assert "5 0.734595 0.734614" in evaluate(flags).text


def test_a_quantity_that_is_too_small_is_said_to_be(evaluate):
    text = evaluate("--pmf 0.5,0.3,0.2 --lead-time 3 --order-quantity 2").text
    assert (
        "no reorder point below 2 reaches 95%; the smallest order quantity that works is 6" in text
    )


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--review 2", "--mean --pmf is required"),
        ("--mean nan", "give a number, 0 or more"),
        ("--mean 0", "Give a mean above 0"),
        ("--mean 1e30", "beyond the limits"),
        ("--mean 1e30 --policy sq", "beyond the limits"),
        ("--pmf 0.5,0.4", "The sum of pmf must be 1, not 0.9"),
        ("--pmf 0.5,0.5 --variance 2", "Leave --variance out"),
        ("--mean 1 --target 100", "--target can't be"),
        ("--mean 1 --lead-time 2w", "give --period"),
        ("--mean 1 --reorder-point 2", "needs --order-quantity"),
        ("--mean 1 --reorder-point 5 --order-quantity 5", "below the order quantity"),
        ("--mean 1 --order-quantity 5 --review 2", "Leave --order-up-to and --review out"),
    ],
)
def test_a_wrong_question_is_refused_with_a_remedy(evaluate, flags, message):
    assert message in evaluate(flags, status=2).text


def test_it_loads_neither_prefect_nor_the_warehouse(evaluate):
    program = (
        "import sys; from flows.cli import main; main(['evaluate', '--mean', '1']); "
        "print({'prefect', 'duckdb', 'polars'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).endswith("set()\n")
