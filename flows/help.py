"""`--help` shows a command's everyday options, and `--help-all` shows every one."""

import argparse
from collections.abc import Sequence
from typing import Any

from schemas.settings import Settings

# Everyday options of any command that has them, in the order shown. A command's own flags are
# always shown too. Any other setting is shown only if the command lists it in `EVERYDAY`.
_EVERYDAY = (
    *("items", "suppliers", "stock", "open_orders", "as_of", "warehouse", "config"),
    *("period", "review", "lead_time", "target", "measure", "shortage", "policy"),
)


class _EverydayHelp(argparse.Action):
    """Print the help without the options in `const`, and exit."""

    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        texts = {flag: flag.help for flag in self.const}
        for flag in texts:
            flag.help = argparse.SUPPRESS
        parser.print_help()
        for flag, text in texts.items():
            flag.help = text
        parser.exit()


def add_help(parser: argparse.ArgumentParser, also_everyday: Sequence[str] = ()) -> None:
    """Add both help flags to a command that has all its other flags."""
    # argparse has no public way to list a parser's flags, or to move one between groups.
    flags = {action.dest: action for action in parser._actions}
    everyday = [flags[name] for name in (*also_everyday, *_EVERYDAY) if name in flags]
    settings = [flag for name, flag in flags.items() if name in Settings.model_fields]
    hidden = [flag for flag in settings if "config" in flags and flag not in everyday]
    if hidden:
        _list_first(parser, everyday)
    parser.add_argument(
        "-h",
        "--help",
        action=_EverydayHelp,
        nargs=0,
        const=hidden,
        default=argparse.SUPPRESS,
        help="show the everyday options" if hidden else "show this help",
    )
    parser.add_argument(
        "--help-all",
        action="help",
        help=f"show every option ({len(hidden)} more)" if hidden else "the same as --help",
    )


def _list_first(parser: argparse.ArgumentParser, everyday: list[argparse.Action]) -> None:
    """Move these flags to the first group, and keep the usage line short."""
    for group in parser._action_groups:
        group._group_actions[:] = [flag for flag in group._group_actions if flag not in everyday]
    positionals, first, *_ = parser._action_groups
    first.title = "Everyday options"
    first._group_actions += everyday
    names = (
        f"[{one.metavar} ...]" if one.nargs == "*" else str(one.metavar)
        for one in positionals._group_actions
    )
    parser.usage = " ".join(["%(prog)s", *names, "[options]"])
