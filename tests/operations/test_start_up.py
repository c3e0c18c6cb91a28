"""What a command says while it works, and the shortcut that keeps its checks quick."""

import io
import logging
import math
import runpy
from contextlib import closing

import numba
import polars as pl
import pytest

from flows.progress import COMPILING, COMPILING_UNCACHED, StepLines, announcing_compilation
from schemas.suites import Rule
from tasks.runtime.expectations import failing_rows
from tests.support import wait_for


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


def test_off_a_terminal_a_silence_is_broken_even_if_the_step_says_nothing():
    with closing(StepLines(silence=0.2)) as handler:
        handler.setStream(lines := io.StringIO())
        for level, text, shown in (
            (logging.INFO, "Planning", "Planning\n  still working, after "),
            (logging.DEBUG, "1 of 2 items", "\n  1 of 2 items, after "),
        ):
            handler.handle(logging.makeLogRecord({"levelno": level, "msg": text}))
            wait_for(lambda shown=shown: shown in lines.getvalue(), repr(shown), 20)
    assert "1 of 2 items\n" not in lines.getvalue()


@pytest.mark.parametrize(("cache", "said"), [(True, COMPILING), (False, COMPILING_UNCACHED)])
def test_compiling_is_announced_once_and_says_if_it_will_be_repeated(caplog, tmp_path, cache, said):
    file = tmp_path / "kernel.py"
    file.write_text("def kernel(number): return number")
    kernel = runpy.run_path(str(file))["kernel"]
    kernel.__module__ = "onhand"
    with announcing_compilation():
        for number in (1, 1.5):
            numba.njit(kernel, cache=cache)(number)
    assert caplog.messages == [said]
