"""Service targets, lengths of time and costs, as people type them."""

import math
import re
import unicodedata
from typing import Literal, NamedTuple, get_args

from schemas.limits import MAX_MONEY

Period = Literal["day", "week", "month"]
TimeUnit = Period | Literal["working day"]
DAYS_IN: dict[TimeUnit, float] = {
    "day": 1.0,
    "working day": 7 / 5,
    "week": 7.0,
    "month": 365.25 / 12,
}
INTERVAL: dict[Period, str] = {"day": "1d", "week": "1w", "month": "1mo"}  # as Polars writes it
Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)

_UNIT_NAMES: dict[Period, str] = {
    "day": "d day days día días dia dias t tag tage tagen kalendertage j jour jours "
    "giorno giorni gg dag dagen",
    "week": "w wk wks week weeks sem semana semanas woche wochen semaine semaines "
    "settimana settimane weken",
    "month": "m mo mth mths month months mes meses monat monate monaten mois "
    "mese mesi mês maand maanden",
}
UNITS = {name: period for period, names in _UNIT_NAMES.items() for name in names.split()}
# Patterns for lower-case words with no accents.
WORKING_DAYS = (
    r"(?:work|working|business|week|trading)[ -]?days?|wd|bd|(?:arbeits|werk)tag(?:en?)?"
    r"|dias? (?:habil(?:es)?|laborables?|laboral(?:es)?|util|uteis)|jours? ouvr(?:e|able)s?"
    r"|(?:giorn[oi]|gg) lavorativ[oi]|werkdag(?:en)?|arbetsdag(?:ar)?|arbe[ij]dsdag(?:er?)?"
    r"|dni robocz(?:e|ych)"
)
_CALENDAR_DAYS = (
    r"calendar days?|kalendertag(?:en?)?|dias? (?:natural(?:es)?|corridos?|calendario)"
    r"|jours? calendaires?|giorni (?:solari|di calendario)|kalenderdag(?:en)?"
)
# A comma followed by three digits could be a thousands separator, so that form is refused.
NUMBER = r"((?:\d+(?:\.\d*)?|\.\d+|\d+,(?!\d{3}(?!\d))\d+|0,\d+)(?:e[-+]?\d+)?)"
_MOST_TARGETS = 12


class Duration(NamedTuple):
    """A length of time: `amount` of `unit`, or of the run's own periods if there is no unit."""

    amount: float
    unit: TimeUnit | None = None

    def periods(self, period: Period) -> int:
        """Whole periods, rounded up."""
        scale = DAYS_IN[self.unit] / DAYS_IN[period] if self.unit else 1.0
        return math.ceil(round(self.amount * scale, 6))


def parse_duration(value: object) -> Duration:
    """Read `3`, `10 days`, `2w` or `5 working days`."""
    found = re.fullmatch(rf"{NUMBER}\s*((?:[^\W\d]+[\s-]*)*+)\.?", _normalise(value))
    word = " ".join(found[2].split()) if found else ""
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", word))
    unit: TimeUnit | None = "day" if re.fullmatch(_CALENDAR_DAYS, bare) else UNITS.get(word)
    if re.fullmatch(WORKING_DAYS, bare):
        unit = "working day"
    if not found or not (unit or word in ("", "period", "periods")):
        raise ValueError("give a number of periods, or a time such as '10 days' or '2 weeks'")
    amount = float(found[1].replace(",", "."))
    if math.isinf(amount):
        raise ValueError("that is too long a time")
    return Duration(amount, unit)


def parse_share(value: object) -> float:
    """Read `0.95`, `95` or `95%` as 0.95."""
    found = re.fullmatch(rf"{NUMBER}\s*(%?)", _normalise(value))
    if found:
        number = float(found[1].replace(",", "."))
        share = round(number / 100, 12) if found[2] or number > 1 else number
        if share <= 1:
            return share
    raise ValueError("give a share such as 0.95, 95 or 95%")


def parse_target(value: object) -> float:
    """A share above 0 and below 100%, since 0 needs no stock and 100% needs unlimited stock."""
    share = parse_share(value)
    if not 0 < share < 1:
        hint = " (1 means 100%)" if is_unclear_share(value) else ""
        raise ValueError(f"a target must be above 0 and below 100%{hint}, such as 0.95, 95 or 95%")
    return share


def is_unclear_share(value: object) -> bool:
    """Whether it is a bare 1, which could mean 1% or 100%. It is read as 100%."""
    found = re.fullmatch(NUMBER, _normalise(value))
    return found is not None and float(found[1].replace(",", ".")) == 1


def _normalise(value: object) -> str:
    return unicodedata.normalize("NFKC", str(value)).strip().lower()


def parse_targets(value: object) -> tuple[float, ...]:
    """A list of targets, or text such as `90,95%` or `none`."""
    words = str(value).replace(",", " ").split()
    parts = list(value) if isinstance(value, list | tuple) else [] if words == ["none"] else words
    if len(parts) > _MOST_TARGETS:
        raise ValueError(f"give at most {_MOST_TARGETS}")
    return tuple(map(parse_target, parts))


class Cost(NamedTuple):
    amount: float
    unit: Literal["money", "percent"]


def parse_cost(value: object) -> Cost:
    """Read `0.2` as money, and `25%` as a percentage."""
    found = re.fullmatch(rf"{NUMBER}\s*(%?)", _normalise(value))
    if not found:
        raise ValueError("give money, such as 0.2, or a percentage of unit_cost, such as 25%")
    amount = float(found[1].replace(",", "."))
    if amount > MAX_MONEY:
        raise ValueError(f"the most is {MAX_MONEY:,.0f}")
    return Cost(amount, "percent" if found[2] else "money")
