"""What an event does to demand, as people write it."""

import re
from collections.abc import Iterable

from tasks.forecast.event_names import is_closure

_NUMBER = re.compile(r"([x×*]?)([+-]?)(\d+(?:[.,]\d*)?|[.,]\d+)([%x×]?)")
_LARGEST_BARE, _LARGEST = 10, 1_000


def event_factor(
    uplift: str | None, name: str | None, subjects: Iterable[str | None] = ()
) -> float | None:
    """Demand as a multiple of the usual; None if that is to be learned.

    >>> [event_factor(text, None) for text in ("+50%", "2", "x0.5", "-0.25", "closed", None)]
    [1.5, 2.0, 0.5, 0.75, 0.0, None]
    """
    if is_closure(uplift or name, subjects):
        return 0.0
    if not uplift:
        return None
    found = _NUMBER.fullmatch("".join(uplift.lower().replace("−", "-").split()))
    if not found:
        raise ValueError("give a change such as +50%, a multiple such as x2, or the word closed")
    before, sign, digits, after = found.groups()
    number = float(sign + digits.replace(",", "."))
    if after == "%" and re.fullmatch(r"[1-9][.,]\d{3}", digits):
        raise ValueError("write thousands with no separator, and at most two decimals")
    if after == "%":
        factor = 1 + number / 100
    elif sign and not (before or after) and abs(number) <= 1:
        factor = 1 + number
    elif before or after or (not sign and (number == 0 or 1 <= number <= _LARGEST_BARE)):
        factor = number
    else:
        change = number * 100 if abs(number) < 1 else number
        raise ValueError(
            f"it could be a change or a multiple, so write {change:+g}% or x{number:g}"
        )
    if not 0 <= factor <= _LARGEST:
        raise ValueError(f"give a change from -100% (closed) up to x{_LARGEST}")
    return factor
