"""What a command says while it works, and the shortcut that keeps its checks quick."""

import logging
import math

import numba
import polars as pl

from flows.progress import COMPILING, StepLines, announcing_compilation
from schemas.suites import Rule
from tasks.runtime.expectations import failing_rows


def test_judging_bounds_and_distinct_values_finds_every_bad_row_each_time():
    between = {"min_value": 0, "max_value": 5}
    rules = [
        Rule("", "", "ExpectColumnValuesToBeBetween", {"column": "a", **between}),
        Rule("", "", "ExpectColumnValuesToBeBetween", {"column": "b", **between}),
        Rule("", "", "ExpectColumnValuesToNotBeNull", {"column": "a"}),
        Rule("", "", "ExpectColumnValuesToBeInSet", {"column": "b", "value_set": [0, 5]}),
    ]
    good = pl.DataFrame({"a": [0.0, 5.0], "b": [0.0, 5.0]})
    bad = pl.DataFrame(
        {"a": [7.0, 1.0, None, 6.0, math.nan, 7.0, -math.inf], "b": [0.0, 5, 3, 0, None, 5, 3]}
    )
    found = {0: [0, 3, 5, 6], 1: [], 2: [2, 4], 3: [2, 6]}
    assert not any(dict(failing_rows("test", rules, good)).values())
    assert dict(failing_rows("test", rules, bad)) == found
    assert dict(failing_rows("test", rules, bad)) == found


def test_off_a_terminal_progress_shows_only_after_a_silence(capsys):
    for handler in (StepLines(silence=3600), StepLines(silence=0)):
        for level, text in ((logging.INFO, "Planning"), (logging.DEBUG, "1 of 2 items")):
            handler.handle(logging.makeLogRecord({"levelno": level, "msg": text}))
    assert capsys.readouterr().err.splitlines() == ["Planning", "Planning", "  1 of 2 items"]


def test_compiling_is_announced_once(caplog):
    def kernel(number):
        return number

    kernel.__module__ = "onhand"
    with announcing_compilation():
        for number in (1, 1.5):
            numba.njit(kernel)(number)
    assert caplog.messages == [COMPILING]
