"""Costs as people type them: money, or a percentage of the unit cost."""

import re
import unicodedata
from typing import Literal, NamedTuple

from schemas.limits import MAX_MONEY
from schemas.units import NUMBER


class Cost(NamedTuple):
    amount: float
    unit: Literal["money", "percent"]


def parse_cost(value: object) -> Cost:
    """Read `0.2` as money, and `25%` as a percentage."""
    text = unicodedata.normalize("NFKC", str(value)).strip().lower()
    found = re.fullmatch(rf"{NUMBER}\s*(%?)", text)
    if not found:
        raise ValueError("give money, such as 0.2, or a percentage of unit_cost, such as 25%")
    amount = float(found[1].replace(",", "."))
    if amount > MAX_MONEY:
        raise ValueError(f"the most is {MAX_MONEY:,.0f}")
    return Cost(amount, "percent" if found[2] else "money")
