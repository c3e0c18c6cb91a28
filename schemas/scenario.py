"""What `onhand what-if` is asked to change."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from schemas.limits import MAX_MONEY
from schemas.settings.rules import Rule, Where, check_value
from schemas.units import NUMBER, parse_target

_LARGEST_FACTOR = 1000


class Factor(NamedTuple):
    """A change as a multiple of each item's present value."""

    times: float


@dataclass(frozen=True)
class Scenario:
    """None leaves a thing as it is. A time is written as in the config file."""

    where: Where = field(default_factory=dict)
    target: float | None = None
    lead_time: Factor | str | None = None
    review: Factor | str | None = None
    demand: Factor | None = None
    stock_value: Factor | float | None = None

    @property
    def settings(self) -> dict[str, Factor | str | float]:
        """The items' settings that it changes."""
        given = {"target": self.target, "lead_time": self.lead_time, "review": self.review}
        return {name: value for name, value in given.items() if value is not None}

    @property
    def rule(self) -> Rule | None:
        """The rule that makes the same change, if one can."""
        values = [*self.settings.values(), self.demand]
        if not self.settings or self.stock_value is not None:
            return None
        if any(isinstance(value, Factor) for value in values):
            return None
        return {"where": dict(self.where), **self.settings}


def parse_factor(text: str) -> Factor:
    """Read `x2`, `+10%` or `-15%`."""
    text = text.strip().lower().replace("×", "x").replace("−", "-")
    if found := re.fullmatch(rf"([+-])\s*{NUMBER}\s*%", text):
        times = 1 + float(found[1] + found[2].replace(",", ".")) / 100
    elif found := re.fullmatch(rf"x\s*{NUMBER}|{NUMBER}\s*x", text):
        times = float((found[1] or found[2]).replace(",", "."))
    else:
        raise ValueError("give a change with its sign, such as +10% or -15%, or a multiple: x2")
    if not 0 <= times <= _LARGEST_FACTOR:
        raise ValueError(f"give a change from -100% to x{_LARGEST_FACTOR}")
    return Factor(round(times, 12))


def parse_time(name: str, text: str) -> Factor | str:
    """A new `lead_time` or `review`, or a change of it."""
    if _is_factor(text):
        return parse_factor(text)
    check_value(name, text)
    return text.strip()


def parse_stock_value(text: str) -> Factor | float:
    """An amount of money, or a change of it."""
    if _is_factor(text) or not re.fullmatch(NUMBER, text.strip()):
        return parse_factor(text)
    return min(float(text.replace(",", ".")), MAX_MONEY)


def _is_factor(text: str) -> bool:
    return bool(re.search(r"^\s*[x×]|[x×%]\s*$", text.lower()))


#: How each change of a `Scenario` is read from text.
PARSERS: dict[str, Callable[[str], Any]] = {
    "target": parse_target,
    "lead_time": partial(parse_time, "lead_time"),
    "review": partial(parse_time, "review"),
    "demand": parse_factor,
    "stock_value": parse_stock_value,
}
