"""The second process that compiles during a first run."""

import psutil
import pytest

from tasks.runtime import compiling
from tests.support import weekly
from tests.workbench import workbench

DEMAND = weekly({"A": [1, 0, 2, 1]})


@pytest.fixture
def run(tmp_path, request):
    settings = {"demand_model": "moments", "comparison_targets": "none", "threads": 2}
    with workbench(tmp_path, **settings | request.param) as bench:
        yield bench.plan(DEMAND, scored=False)


@pytest.fixture
def first_run(monkeypatch):
    monkeypatch.setattr(compiling, "_has_yet_to_be_cached", lambda kernel: True)


def compilers():
    children = psutil.Process().children()
    return [child for child in children if compiling._PROGRAM in child.cmdline()]


@pytest.mark.parametrize("run", [{"lead_time": 1}], indirect=True)
def test_nothing_is_started_once_the_kernel_is_compiled(run):
    with compiling.compiling_alongside(run):
        assert not compilers()


@pytest.mark.parametrize("run", [{"lead_time": 1}], indirect=True)
def test_planning_waits_until_the_kernel_is_ready(run, first_run, monkeypatch, tmp_path):
    done = tmp_path / "done"
    program = compiling._PROGRAM.replace("\nos._exit", f"\nopen({str(done)!r}, 'x')\nos._exit")
    monkeypatch.setattr(compiling, "_PROGRAM", program)
    with compiling.compiling_alongside(run):
        run.before_planning()
        assert done.exists()


@pytest.mark.parametrize("run", [{"lead_time": 2}], indirect=True)
def test_long_lead_times_do_not_wait_and_the_process_ends_with_the_run(run, first_run, monkeypatch):
    endless = compiling._PROGRAM.replace("import onhand", "threading.Event().wait()")
    monkeypatch.setattr(compiling, "_PROGRAM", endless)
    with compiling.compiling_alongside(run):
        run.before_planning()
        [process] = compilers()
    assert not process.is_running()
