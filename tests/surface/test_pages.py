"""The README and the manual name only pages, headings, commands and flags that exist."""

import argparse
import re
import shlex
from functools import cache

import pytest

from flows import cli
from tests.support import REPOSITORY

PAGES = [REPOSITORY / "README.md", *sorted((REPOSITORY / "docs").rglob("*.md"))]
SOURCES = ("onhand", "flows", "tasks", "schemas", "warehouse", "benchmarks")
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]*")


@cache
def text_of(page):
    return page.read_text(encoding="utf-8")


def prose_of(page):
    return BLOCK.sub("", text_of(page))


def links_of(page):
    """Each link within the repository, as its file and its anchor."""
    for target in re.findall(r"\]\((?!https?:)([^)]+)\)", prose_of(page)):
        path, _, anchor = target.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


@cache
def anchors_of(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.+)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_resolves():
    broken = [
        f"{page.name}: {file.name}#{anchor}"
        for page in PAGES
        for file, anchor in links_of(page)
        if not file.exists() or (anchor and anchor not in anchors_of(file))
    ]
    assert broken == []


def test_the_index_links_to_every_page():
    index = REPOSITORY / "docs/README.md"
    assert set(PAGES[1:]) - {file for file, _ in links_of(index)} == {index}


def test_every_path_that_a_page_or_the_source_names_exists():
    files = [file for folder in SOURCES for file in (REPOSITORY / folder).rglob("*.*")]
    sources = [file for file in files if file.suffix in (".py", ".sql", ".html", ".toml")]
    named = {path for file in sources for path in re.findall(r"\bdocs/[\w/.-]*\w", text_of(file))}
    folders = "|".join((*SOURCES, "tests"))
    for page in PAGES:
        named.update(re.findall(rf"`((?:{folders})/[a-z_/.]+)`", text_of(page)))
        modules = re.findall(r"-m benchmarks\.(\w+)", text_of(page))
        named.update(f"benchmarks/{module}.py" for module in modules)
    assert named
    assert [path for path in sorted(named) if not (REPOSITORY / path).exists()] == []


@pytest.fixture(scope="module")
def parser():
    return cli.build_parser()


def test_every_example_command_parses(parser):
    examples = [
        (page, example)
        for page in PAGES
        for _, block in BLOCK.findall(text_of(page))
        for example in re.findall(r"^(?:\$ )?onhand (.+)", block.replace("\\\n", ""), re.MULTILINE)
        if not example.startswith(" ")  # a row of a printed table
    ]
    assert examples
    for page, example in examples:
        try:
            parser.parse_args(cli._with_falls_attached(shlex.split(example, comments=True)))
        except SystemExit:
            pytest.fail(f"{page.name}: onhand {example}")


def test_every_command_and_flag_in_the_prose_exists(parser):
    (commands,) = (a.choices for a in parser._actions if isinstance(a, argparse._SubParsersAction))
    flags = {name: set(command._option_string_actions) for name, command in commands.items()}
    any_flag, unknown = set().union(*flags.values()), []
    # The evidence also names the flags of benchmarks.
    for page in (page for page in PAGES if page.parent.name != "evidence"):
        for code in re.findall(r"`([^`]+)`", prose_of(page)):
            if command := re.match(r"onhand ([a-z][a-z-]*)", code):
                is_known = command[1] in flags and set(FLAG.findall(code)) <= flags[command[1]]
            else:
                is_known = not code.startswith("--") or set(FLAG.findall(code)) <= any_flag
            if not is_known:
                unknown.append(f"{page.name}: {code}")
    assert unknown == []
