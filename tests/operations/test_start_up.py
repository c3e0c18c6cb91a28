"""The short cuts that make a command start quickly, and what it says while it works."""

import logging
import math
import subprocess
import sys
from importlib import import_module

import numba
import polars as pl

from flows.progress import COMPILING, StepLines, announcing_compilation
from schemas.suites import Rule
from tasks.runtime import imports
from tasks.runtime.expectations import failing_rows


def test_a_postponed_module_is_imported_when_it_is_used(tmp_path, monkeypatch):
    (tmp_path / "large_library.py").write_text("import seldom_used")
    (tmp_path / "seldom_used.py").write_text("ANSWER = 42")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(imports._SELDOM_USED, "large_library", ("seldom_used",))
    library = imports.load("large_library")
    assert "seldom_used" not in sys.modules
    assert library.seldom_used.ANSWER == sys.modules["seldom_used"].ANSWER == 42


def test_a_function_taken_by_name_imports_its_module_when_it_is_called(tmp_path, monkeypatch):
    (tmp_path / "eager_library.py").write_text("from seldom_called import double")
    (tmp_path / "seldom_called").mkdir()
    (tmp_path / "seldom_called/__init__.py").write_text("def double(x): return 2 * x")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(imports._SELDOM_USED, "eager_library", ("seldom_called",))
    monkeypatch.setitem(imports._CALLED_LATER, "eager_library", ("double",))
    monkeypatch.setattr(imports, "_is_own_process", True)
    with imports.trimming("eager_library"):
        library = import_module("eager_library")
    assert "seldom_called" not in sys.modules
    assert library.double(21) == 42


def test_the_trees_library_loads_without_scipy_stats():
    program = (
        "import sys; from tasks.runtime import imports; imports.take_over_process()\n"
        "imports.load('flows.refresh')\n"
        "with imports.trimming('sklearn'): import sklearn.ensemble\n"
        "print('scipy.stats' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "False"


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
