"""The names of the service measures."""

#: Every way to measure service, and so to set a level.
METHODS = (
    "csl_lost_sales",
    "csl_pi",
    "csl_pii",
    "csl_classic",
    "csl_normal",
    "fill_rate_lost_sales",
    "fill_rate_teunter",
    "fill_rate_traditional",
    "fill_rate_silver",
    "fill_rate_johnson",
    "fill_rate_silver_bischak",
    "cycle_fill_rate_lost_sales",
    "cycle_fill_rate_backorder",
)

_EXACT = {
    "lost-sales": {
        "csl": "csl_lost_sales",
        "fill-rate": "fill_rate_lost_sales",
        "cycle-fill-rate": "cycle_fill_rate_lost_sales",
    },
    "backorder": {
        "csl": "csl_pi",
        "fill-rate": "fill_rate_teunter",
        "cycle-fill-rate": "cycle_fill_rate_backorder",
    },
}


def exact_method(measure: str, shortage: str) -> str:
    """The method that is exact for a measure under a shortage rule.

    >>> exact_method("fill-rate", "backorder")
    'fill_rate_teunter'
    """
    methods = _EXACT[choice(shortage, "shortage", tuple(_EXACT))]
    return methods[choice(measure, "measure", tuple(methods))]


def measure_of(method: str) -> str:
    """What a method measures: "csl", "fill-rate" or "cycle-fill-rate"."""
    choice(method, "method", METHODS)
    return next(name for name in _EXACT["backorder"] if method.startswith(name.replace("-", "_")))


def shortage_of(method: str) -> str:
    """The shortage rule that a method assumes."""
    return "lost-sales" if method.endswith("lost_sales") else "backorder"


def is_backorder(shortage: str) -> bool:
    return choice(shortage, "shortage", tuple(_EXACT)) == "backorder"


def choice(value: str, name: str, options: tuple[str, ...]) -> str:
    if value not in options:
        raise ValueError(f"{name} must be one of {', '.join(options)}; not {value!r}")
    return value


def true_measures(shortage: str) -> list[str]:
    """The names of the exact CSL, fill rate and stock on hand under a shortage rule."""
    service = [exact_method(measure, shortage) for measure in ("csl", "fill-rate")]
    return [*service, f"on_hand_{shortage.replace('-', '_')}"]
