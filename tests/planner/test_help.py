import re

import pytest

from flows.cli import build_parser

COMMANDS = next(a.choices for a in build_parser()._actions if isinstance(a.choices, dict))


def flags_in(text):
    return re.findall(r"^  (?:-h, )?(--[\w-]+)", text, re.MULTILINE)


def help_of(capsys, command, flag):
    with pytest.raises(SystemExit, match="0"):
        COMMANDS[command].parse_args([flag])
    return capsys.readouterr().out


@pytest.mark.parametrize("command", COMMANDS)
def test_help_is_short_and_help_all_lists_every_flag_once(command, capsys):
    actions = COMMANDS[command]._get_optional_actions()
    taken = [max(action.option_strings[:2], key="--help".__eq__) for action in actions]
    everyday = flags_in(help_of(capsys, command, "--help"))
    assert "--help-all" in everyday
    assert "--threads" not in everyday
    assert len(everyday) <= 22
    assert sorted(flags_in(help_of(capsys, command, "--help-all"))) == sorted(taken)


def test_the_help_of_run_shows_only_the_everyday_options(capsys):
    usage, _, _, options = help_of(capsys, "run", "--help").split("\n\n")
    assert usage == "usage: onhand run [FILE ...] [options]"
    assert options.startswith("Everyday options")
    assert {"--items", "--review", "--lead-time", "--target", "--period"} < set(flags_in(options))
    assert len(flags_in(options)) <= 16


@pytest.mark.parametrize(
    ("command", "flag"),
    [("optimise", "--stock-budget"), ("serve", "--cron"), ("evaluate", "--mean")],
)
def test_help_shows_what_the_command_is_for(command, flag, capsys):
    assert flag in flags_in(help_of(capsys, command, "--help"))
