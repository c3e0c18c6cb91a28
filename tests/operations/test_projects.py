"""onhand beside a project that has its own flows/, tasks/, schemas/ and warehouse/."""

import os
import re
import sys
import tomllib

import pytest

from tests.operations.projects import CLASHING, NEW, write_project
from tests.support import REPOSITORY, published_table, run_command, weekly, without_prefect

EITHER_WAY = pytest.mark.parametrize("packages", [True, False], ids=["init", "no init"])


def python(folder, *arguments, env=os.environ):
    env = env | {"PYTHONPATH": os.pathsep.join(filter(None, [".", env.get("PYTHONPATH")]))}
    result = run_command(*arguments, cwd=folder, env=env, command=sys.executable)
    assert result.status == 0, result.text
    return result.out


@EITHER_WAY
def test_their_modules_are_not_hidden(tmp_path, packages):
    write_project(tmp_path, packages=packages)
    program = "".join(f"import {name}; print({name}.OWNER)\n" for name in NEW + CLASHING)
    assert python(tmp_path, "-c", program).split() == ["user"] * len(NEW + CLASHING)


def test_a_program_that_imports_onhands_modules_gets_all_that_they_need(tmp_path):
    write_project(tmp_path, packages=False, modules=[*NEW, "schemas.errors"])
    (tmp_path / "warehouse/layout").mkdir()  # data, not code
    program = """
import flows.etl
from warehouse.layout import Layout
from flows.cli import main
import tasks.extract
print(flows.etl.OWNER, tasks.extract.OWNER)
main(["--version"])
"""
    assert python(tmp_path, "-c", program).split()[:3] == ["user", "user", "onhand"]


@EITHER_WAY
def test_the_command_and_the_entrypoint_find_onhands_own(tmp_path, packages):
    write_project(tmp_path, packages=packages)
    project = tomllib.loads((REPOSITORY / "pyproject.toml").read_text())["project"]
    module, function = project["scripts"]["onhand"].split(":")
    script = f"from {module} import {function}; {function}()"
    assert "--warehouse" in python(tmp_path, "-c", script, "run", "--help")
    entry = "from onhand.launch import refresh; print(refresh.name)"
    assert python(tmp_path, "-c", entry) == "onhand-refresh\n"


def test_the_manuals_flow_starts_a_refresh(tmp_path, prefect_api):
    write_project(tmp_path, packages=False)
    weekly({"A": [1, 2, 3]}).write_csv(tmp_path / "demand.csv")
    blocks = re.findall(
        r"```python\n(.*?)```", (REPOSITORY / "docs/how-to/unattended.md").read_text(), re.S
    )
    (tmp_path / "flows/nightly.py").write_text(next(b for b in blocks if "def nightly" in b))
    env = without_prefect(tmp_path / "home") | {"PREFECT_API_URL": prefect_api}
    python(tmp_path, "-c", "from flows.nightly import nightly; nightly()", env=env)
    assert published_table(tmp_path / "onhand-data", "policy")["sku"].to_list() == ["A"]
