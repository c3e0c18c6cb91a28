import doctest
import re

from tests.support import REPOSITORY, Onhand


def test_the_library_examples_give_what_they_show():
    result = doctest.testfile(str(REPOSITORY / "docs/reference/library.md"), module_relative=False)
    assert result.attempted and not result.failed


def test_the_evaluate_examples_run(tmp_path, capsys):
    page = (REPOSITORY / "docs/how-to/targets.md").read_text(encoding="utf-8")
    examples = re.findall(r"^onhand (evaluate[^#\n]*)", page, re.MULTILINE)
    assert examples
    for example in examples:
        assert "exact" in Onhand(tmp_path, capsys)(*example.split()).out
