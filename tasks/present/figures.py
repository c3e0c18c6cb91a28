"""Figures as text."""

NOTHING = "–"


def percent(share: float | None, decimals: int = 1) -> str:
    """A share below 1 is never rounded up to 100%.

    >>> percent(0.9999), percent(0.9999, 0)
    ('>99.9%', '>99%')
    """
    if share is None or share != share:
        return NOTHING
    text = f"{share:.{decimals}%}"
    highest = f">{1 - 0.01 / 10**decimals:.{decimals}%}"
    return highest if text.startswith("100") and share < 1 - 1e-12 else text


def as_asked(share: float) -> str:
    """A target, with as many decimals as it was given.

    >>> as_asked(0.95), as_asked(0.9975)
    ('95%', '99.75%')
    """
    return f"{share * 100:.10g}%"


def approximate_if(is_approximate: object) -> str:
    return " (approximate)" if is_approximate else ""


def amount(number: float | None) -> str:
    """A whole number from 100 upwards, and otherwise three significant figures."""
    if number is None or number != number:
        return NOTHING
    return f"{number:,.0f}" if abs(number) >= 100 else f"{round(number, 4) + 0:.3g}"


def money(value: float | None) -> str:
    """An amount in the plan's one currency, which is shown with no symbol."""
    if value is None or value != value:
        return NOTHING
    return f"{value:,.0f}" if abs(value) >= 1000 or value == 0 else f"{value:,.2f}"


def quantity(number: float | None) -> str:
    """Units that are counted or ordered, and so are not rounded to fewer figures."""
    return NOTHING if number is None else f"{number + 0:,.2f}".rstrip("0").rstrip(".")
