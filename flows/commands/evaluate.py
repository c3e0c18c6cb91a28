"""Answer a question about one item, from the mean and variance or the distribution of its demand.

Give a policy to see its service, or leave it out to get the one that meets the objective.
"""

import argparse
import json
import math
import sys
import threading
from collections.abc import Callable

from flows.options import add_settings, config_file, given_settings
from schemas.errors import UsageError
from schemas.settings import Settings, flag_of, resolve_settings
from schemas.units import parse_duration

_SETTINGS = (
    "review", "lead_time", "target", "measure", "shortage", "policy", "fuzzy_tolerance", "period",
    "objective", "holding_cost", "shortage_cost", "order_cost", "service_floor",
)  # fmt: skip
_MAX_STATES_HELP = (
    "the most states of the Markov chain that is solved exactly when the lead time exceeds the "
    "review period (default: 20000, or 100000 with costs)"
)
_SLOW = "Still working. The first use compiles the code, which takes about half a minute."


def configure(parser: argparse.ArgumentParser) -> None:
    demand = parser.add_argument_group("Demand in one period")
    distribution = demand.add_mutually_exclusive_group(required=True)
    distribution.add_argument("--mean", type=_amount, metavar="UNITS", help="the mean demand")
    distribution.add_argument(
        "--pmf", type=_pmf, metavar="P0,P1,...", help="the probabilities of 0, 1, ... units"
    )
    demand.add_argument(
        "--variance",
        type=_amount,
        metavar="V",
        help="the variance of demand. Above the mean it gives a negative binomial distribution, "
        "and below it a binomial (default: equal to the mean, which gives Poisson)",
    )
    policy = parser.add_argument_group("A policy to evaluate")
    for flag, name, least, text in (
        ("--order-up-to", "S", 0, "the order-up-to level to evaluate"),
        ("--reorder-point", "s", 0, "the reorder point; needs Q, or S for min-max"),
        ("--order-quantity", "Q", 1, "units in one order; implies --policy sq"),
        ("--pack-size", "UNITS", 1, "under min-max, orders are a multiple of this"),
        ("--min-order", "UNITS", 0, "under min-max, the fewest units in an order"),
        ("--max-states", "N", 0, _MAX_STATES_HELP),
    ):
        policy.add_argument(flag, type=_whole_number(least, 10**15), metavar=name, help=text)
    add_settings(parser, _SETTINGS)
    parser.add_argument("--json", action="store_true", help="print JSON, with unrounded numbers")


def execute(arguments: argparse.Namespace) -> None:
    if arguments.pmf is not None and arguments.variance is not None:
        raise UsageError("--pmf has its own variance. Leave --variance out, or use --mean.")

    from tasks.planning import evaluate
    from tasks.present.evaluate_text import as_text

    flags, given = given_settings(arguments), evaluate.given_parameters(vars(arguments))
    if given:
        flags.setdefault("policy", evaluate.implied_policy(given))
    settings = resolve_settings(flags, config_file(arguments))
    evaluate.refuse_conflicts(settings.policy, given, flags.get("review", "1") != "1")
    question = evaluate.Question(
        arguments.mean,
        arguments.variance,
        arguments.pmf,
        review=_in_periods(settings, "review"),
        lead_time=_in_periods(settings, "lead_time"),
        given=given,
        max_states=arguments.max_states,
        pack_size=arguments.pack_size,
        min_order=arguments.min_order,
    )
    notice = threading.Timer(4, print, [_SLOW], {"file": sys.stderr})
    notice.start()
    try:
        found = evaluate.answer(question, settings)
    finally:
        notice.cancel()
    print(json.dumps(found, indent=2) if arguments.json else as_text(found))


def _in_periods(settings: Settings, name: str) -> int:
    duration = parse_duration(getattr(settings, name))
    if duration.unit and not settings.period:
        raise UsageError(f"{flag_of(name)} is a time, so give --period, or a number of periods.")
    return duration.periods(settings.period or "day")


def _amount(text: str) -> float:
    try:
        if 0 <= float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"give a number, 0 or more, not {text!r}")


def _pmf(text: str) -> list[float]:
    return [_amount(part) for part in text.replace(",", " ").split()]


def _whole_number(least: int, most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if text.isdecimal() and least <= int(text) <= most:
            return int(text)
        raise argparse.ArgumentTypeError(
            f"give a whole number from {least} to {most:,}, not {text!r}"
        )

    return parse
