import re

import pytest

from flows.cli import build_parser

COMMANDS = next(a.choices for a in build_parser()._actions if isinstance(a.choices, dict))


def flags_in(text):
    return re.findall(r"^  (?:-h, )?(--[\w-]+)", text, re.MULTILINE)


@pytest.mark.parametrize("command", COMMANDS)
def test_help_lists_every_flag_once(command):
    parser = COMMANDS[command]
    taken = [max(a.option_strings[:2], key="--help".__eq__) for a in parser._get_optional_actions()]
    assert sorted(flags_in(parser.format_help())) == sorted(taken)


def test_the_help_of_run_opens_with_the_everyday_options():
    usage, _, _, first, *rest = COMMANDS["run"].format_help().split("\n\n")
    assert usage == "usage: onhand run [FILE ...] [options]"
    assert first.startswith("Everyday options")
    assert {"--items", "--review", "--lead-time", "--target", "--period"} < set(flags_in(first))
    assert len(flags_in(first)) <= 16
    assert "--fuzzy-tolerance" in flags_in("\n".join(rest))
