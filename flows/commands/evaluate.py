"""Answer a question about one item, from a mean and variance or a pmf.

Give a policy to see its service, or leave it out to get the smallest that meets the target.
"""

import argparse
import json
import math
import sys
import threading
from collections.abc import Callable
from dataclasses import fields
from typing import Any

from flows.options import add_settings, config_file, given_settings
from schemas.errors import UsageError
from schemas.settings import Settings, flag_of, resolve_settings
from schemas.units import parse_duration

_SETTINGS = (
    "review", "lead_time", "target", "measure", "shortage", "policy", "fuzzy_tolerance", "period",
)  # fmt: skip
_SLOW = "Still working. The first use compiles the maths, which takes about half a minute."


def configure(parser: argparse.ArgumentParser) -> None:
    demand = parser.add_argument_group("Demand in one period")
    law = demand.add_mutually_exclusive_group(required=True)
    law.add_argument("--mean", type=_amount, metavar="UNITS", help="its mean")
    law.add_argument("--pmf", type=_pmf, metavar="P0,P1,...", help="the chances of 0, 1, ... units")
    demand.add_argument(
        "--variance",
        type=_amount,
        metavar="V",
        help="above the mean: negative binomial; below: binomial (default: the mean, Poisson)",
    )
    policy = parser.add_argument_group("A policy to evaluate")
    for flag, name, least, text in (
        ("--order-up-to", "S", 0, "the level to evaluate"),
        ("--reorder-point", "s", 0, "the reorder point to evaluate; needs --order-quantity"),
        ("--order-quantity", "Q", 1, "units in one order; implies --policy sq"),
        ("--max-states", "N", 0, "largest exact chain when L > R (default: 20000)"),
    ):
        policy.add_argument(flag, type=_whole(least, 10**15), metavar=name, help=text)
    add_settings(parser, _SETTINGS)
    parser.add_argument("--json", action="store_true", help="print JSON, with every digit")


def execute(arguments: argparse.Namespace) -> None:
    flags = given_settings(arguments)
    if arguments.order_quantity is not None or arguments.order_up_to is not None:
        flags.setdefault("policy", "rs" if arguments.order_quantity is None else "sq")
    settings = resolve_settings(flags, config_file(arguments))
    _refuse_conflicts(arguments, settings.policy)
    times = {name: _in_periods(settings, name) for name in ("review", "lead_time")}

    from tasks.planning.evaluate import Question, answer
    from tasks.present.evaluate_text import as_text

    values: dict[str, Any] = vars(arguments) | settings.model_dump(include=set(_SETTINGS)) | times
    notice = threading.Timer(4, print, [_SLOW], {"file": sys.stderr})
    notice.start()
    try:
        found = answer(Question(**{field.name: values[field.name] for field in fields(Question)}))
    finally:
        notice.cancel()
    print(json.dumps(found, indent=2) if arguments.json else as_text(found))


def _in_periods(settings: Settings, name: str) -> int:
    duration = parse_duration(getattr(settings, name))
    if duration.unit and not settings.period:
        raise UsageError(f"{flag_of(name)} is a time, so give --period, or a number of periods.")
    return duration.periods(settings.period or "day")


def _refuse_conflicts(arguments: argparse.Namespace, policy: str) -> None:
    if arguments.pmf is not None and arguments.variance is not None:
        raise UsageError("--pmf has its own variance. Leave --variance out, or use --mean.")
    if arguments.reorder_point is not None and arguments.order_quantity is None:
        raise UsageError("--reorder-point needs --order-quantity.")
    if policy == "rs" and arguments.order_quantity is not None:
        raise UsageError("--order-quantity belongs to --policy sq. Leave one of them out.")
    if policy == "sq" and (
        arguments.order_up_to is not None or getattr(arguments, "review", "1") != "1"
    ):
        raise UsageError(
            "An (s, Q) policy checks stock every period and has no level to order up to. "
            "Leave --order-up-to and --review out."
        )


def _amount(text: str) -> float:
    try:
        if 0 <= float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"give a number, 0 or more, not {text!r}")


def _pmf(text: str) -> list[float]:
    return [_amount(part) for part in text.replace(",", " ").split()]


def _whole(least: int, most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if text.isdecimal() and least <= int(text) <= most:
            return int(text)
        raise argparse.ArgumentTypeError(
            f"give a whole number from {least} to {most:,}, not {text!r}"
        )

    return parse
