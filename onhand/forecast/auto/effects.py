"""Promotions, weekdays and seasons, as factors on an item's baseline.

One mechanism serves all three. Demand is compared with a moving average around it. The deviations
are pooled in steps: over the catalogue, then over each category, location and item code, and last
for the item alone. With A the actual and M the expected demand in the *other* years, weeks or
promotions, each step gives

    factor = 1 + slope × (A − M) ÷ (M + prior precision)

So no period is used to explain itself. `slope` is a regression coefficient, which measures how much
of the effect recurs. A step whose slope is not significantly above 0 is dropped.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from onhand._arrays import padded
from onhand._compiler import Floats, Ints
from onhand.forecast.auto.tuning import AUTO
from onhand.forecast.kernels.recurring import sum_other_cycles
from onhand.forecast.model import Calendar, History

SCOPES = ("catalogue", "category", "location", "code", "item")
_PER_YEAR = {"day": 365, "week": 52, "month": 12}
_YEAR_OPENS = np.timedelta64(169, "D")  # 19 June, which is 26 weeks before 18 December
_TINY = 1e-12
_MOST_CELLS = 100_000  # at once, which keeps the working arrays in the cache


class _Cycle(NamedTuple):
    """How an effect recurs. Periods fall into slots, which repeat every `length` slots."""

    name: str
    slots: Ints  # the slot of each period, past and future
    length: int
    discount: float  # the weight of evidence is multiplied by this for each cycle of distance
    window: int  # the periods of the moving average
    widths: tuple[int, ...] = (0,)  # the numbers of neighbouring slots to try smoothing over
    event_name: int = 0  # as in `History.event_names`


@dataclass(frozen=True, eq=False)
class Step:
    """One effect, as learned at one scope, such as the season of each category."""

    effect: str
    scope: str
    slope: float
    prior: float
    width: int
    groups: Ints  # in order; empty for the item's own step
    gaps: Floats  # groups × slots: factor − 1
    event_name: int = 0

    @property
    def cycle(self) -> tuple[str, int]:
        return self.effect, self.event_name


def learn_steps(history: History, units: Floats) -> list[Step]:
    """The steps that improve the fit to `units`, which are the history's earlier periods."""
    steps: list[Step] = []
    _factors(history, units, units.shape[1], steps, learning=True)
    return steps


def factors(history: History, units: Floats, periods: int, steps: list[Step]) -> dict[str, Floats]:
    """Each effect as items × `periods`, from the same earlier periods that `steps` came from."""
    found = {step.effect: np.ones((len(units), periods)) for step in steps}
    size = max(_MOST_CELLS // periods, 1)
    for start in range(0, len(units) if steps else 0, size):
        rows = np.arange(start, min(start + size, len(units)))
        part = _factors(history.take(rows), units[rows], periods, steps, learning=False)
        for effect, factor in part.items():
            found[effect][rows] = factor
    return found


def _factors(
    history: History, units: Floats, periods: int, steps: list[Step], learning: bool
) -> dict[str, Floats]:
    known, found = units.shape[1], dict[str, Floats]()
    promoted = padded(history.promotion, (len(history), periods))
    for cycle in _cycles(history, known, periods):
        own = {step.scope: step for step in steps if step.cycle == (cycle.name, cycle.event_name)}
        if not (learning or own):
            continue
        share = None
        if cycle.name == "event":
            share = promoted * (padded(history.event_names, promoted.shape) == cycle.event_name)
        if learning and share is not None and not share[:, :known].any():
            continue
        if learning or "item" in own:
            demand, expected = _evidence(units, found, share, promoted, cycle.window)
        # Slots more than a cycle ahead repeat the first cycle ahead.
        ahead = cycle.slots[known - 1] + 1
        slots = np.minimum(cycle.slots, ahead + (cycle.slots - ahead) % cycle.length)
        factor = np.ones((len(units), ahead + cycle.length))
        for scope, groups in _scopes(history):
            step = own.get(scope)
            if learning or (step and groups is None):
                sums = _by_slot(demand, slots), _by_slot(expected, slots) * factor[:, :ahead]
            if learning and (step := _best_step(cycle, scope, groups, *sums)):
                steps.append(step)
            if step and groups is None:
                gap, weight = _in_other_cycles(sums[0] - sums[1], sums[1], cycle, step.width)
                factor *= 1 + step.slope * gap / (weight + step.prior)
            elif step and groups is not None:
                at = np.searchsorted(step.groups, groups).clip(max=len(step.groups) - 1)
                factor *= 1 + step.gaps[at] * (step.groups[at] == groups)[:, np.newaxis]
        factor = np.maximum(factor, 0.0)[:, slots]
        if share is not None:
            factor = found.get(cycle.name, 1.0) * (1 + share * (factor - 1))
        found[cycle.name] = factor
    return found


def _cycles(history: History, known: int, periods: int) -> Iterator[_Cycle]:
    calendar, every = history.calendar, np.arange(periods)
    year = _PER_YEAR[calendar.period if calendar else "week"]
    names = [0] if history.event_names is None else np.union1d(history.event_names, 0).tolist()
    for name in names if known else ():
        discount = AUTO.yearly_discount ** (1 / year)
        yield _Cycle("event", every, 1, discount, max(year // 2, 12), event_name=name)
    if calendar and calendar.period == "day" and known >= 14:
        yield _Cycle("weekday", every, 7, AUTO.yearly_discount ** (7 / year), 21)
    if calendar and known > year:
        length = min(year, _PER_YEAR["week"])
        widths = tuple(sorted({round(w * length / _PER_YEAR["week"]) for w in AUTO.season_widths}))
        yield _Cycle(
            "season", _season_slots(calendar, periods), length, AUTO.yearly_discount, year, widths
        )


def _season_slots(calendar: Calendar, periods: int) -> Ints:
    """Each period's month, or its week of the year by date, so that a season keeps its date.

    A year is a day or two longer than 52 weeks. Those days are put in June, half a year from the
    sharpest peak in trade, and the week that holds 24 December always has the same slot.
    """
    if calendar.period == "month":
        return np.arange(periods)
    days = calendar.starts(periods)
    years = (days - _YEAR_OPENS).astype("datetime64[Y]")
    into_year = days - ((years + np.timedelta64(5, "M")).astype("datetime64[D]") + 18)
    slots = 52 * years.astype(np.int64) + np.clip(into_year.astype(np.int64) // 7, 0, 51)
    return slots - slots[0]


def _scopes(history: History) -> Iterator[tuple[str, Ints | None]]:
    yield SCOPES[0], np.ones(len(history), np.int64)
    if history.groups is not None:
        yield from zip(SCOPES[1:-1], history.groups.T, strict=True)
    yield SCOPES[-1], None


def _evidence(
    units: Floats, earlier: dict[str, Floats], share: Floats | None, promoted: Floats, window: int
) -> tuple[Floats, Floats]:
    """Actual and expected demand, each divided by the item's dispersion so that none dominates."""
    known = units.shape[1]
    index = (np.logical_or.accumulate(units > 0, axis=1) & ~np.isnan(units)).astype(np.float64)
    for factor in earlier.values():
        index *= factor[:, :known]
    demand = np.where(index > 0, units, 0.0)
    usual = 1.0 if share is None else 1 - promoted[:, :known]
    exposure = _moving_sum(index * usual, window)
    level = _moving_sum(demand * usual, window) / np.maximum(exposure, _TINY)
    expected = level * index
    dispersion = ((demand - expected) ** 2).sum(axis=1) / (expected.sum(axis=1) + _TINY)
    weight = (level > _TINY) & (exposure >= 2)
    weight = weight / np.maximum(dispersion[:, np.newaxis], level / AUTO.most_precision + _TINY)
    if share is not None:
        weight *= share[:, :known]
    return demand * weight, expected * weight


def _moving_sum(values: Floats, window: int) -> Floats:
    """A centred moving sum. At the ends the window moves inwards, so that it keeps its length."""
    periods = values.shape[1]
    window = min(window, periods)
    totals = np.zeros((len(values), periods + 1))
    np.cumsum(values, axis=1, out=totals[:, 1:])
    sums = totals[:, window:] - totals[:, :-window]
    return np.pad(sums, ((0, 0), (window // 2, (window - 1) // 2)), mode="edge")


def _by_slot(values: Floats, slots: Ints) -> Floats:
    starts = np.flatnonzero(np.diff(slots[: values.shape[1]], prepend=-1))
    return values if len(starts) == values.shape[1] else np.add.reduceat(values, starts, axis=1)


def _in_other_cycles(
    gap: Floats, weight: Floats, cycle: _Cycle, width: int
) -> tuple[Floats, Floats]:
    """For each slot and one further cycle, the discounted sums over that slot in other cycles."""
    gap, weight = (
        sum_other_cycles(np.ascontiguousarray(values), cycle.length, cycle.discount, width)
        for values in (gap, weight)
    )
    return gap, weight


def _best_step(
    cycle: _Cycle, scope: str, groups: Ints | None, demand: Floats, expected: Floats
) -> Step | None:
    names, gap = np.zeros(0, np.int64), demand - expected
    if groups is not None:
        order = np.argsort(groups, kind="stable")
        names, starts, counts = np.unique(groups[order], return_index=True, return_counts=True)
        # A group of one is the item itself, and a group of all is the catalogue.
        kept = (names != 0) & ((counts > 1) & (counts < len(groups)) | (scope == SCOPES[0]))
        if not kept.any():
            return None
        gap, expected = (np.add.reduceat(one[order], starts)[kept] for one in (gap, expected))
        names = names[kept]

    def step(slope: float, prior: float, width: int, signal: Floats) -> Step:
        gaps = slope * signal[: len(names)]
        return Step(cycle.name, scope, slope, prior, width, names, gaps, cycle.event_name)

    is_event = cycle.name == "event"
    if is_event and scope == SCOPES[0] and np.count_nonzero(expected) == 1:
        # A single promotion can't be checked against another, so it is used as it is.
        other_gap, other_weight = _in_other_cycles(gap, expected, cycle, 0)
        prior = AUTO.prior_precisions[1]
        return step(1.0, prior, 0, other_gap / (other_weight + prior))
    best, best_gain = None, 0.0
    for width in cycle.widths:
        other_gap, other_weight = _in_other_cycles(gap, expected, cycle, width)
        steepest = AUTO.most_slope if width else 1.0
        for prior in AUTO.prior_precisions:
            signal = other_gap / (other_weight + prior)
            past = signal[:, : gap.shape[1]]
            slope, gain = _fit_slope(past, gap, expected, not is_event, steepest)
            if gain > best_gain:
                best, best_gain = step(slope, prior, width, signal), gain
    return best


def _fit_slope(
    signal: Floats, gap: Floats, expected: Floats, test_significance: bool, most: float
) -> tuple[float, float]:
    """Regress `gap` on signal × expected. Return the slope, up to `most`, and the error it saves.

    With `test_significance`, the slope is shrunk towards 0 unless it is clearly significant.
    """
    agreements = np.einsum("ij,ij->j", signal, gap)
    strengths = np.einsum("ij,ij,ij->j", signal, signal, expected)
    agreement, strength = agreements.sum(), strengths.sum()
    if agreement <= _TINY:
        return 0.0, 0.0
    slope = min(agreement / strength, most)
    if test_significance:
        # Items are hit by the same shocks, so the slope's variance is clustered by slot.
        variance = ((agreements - agreement / strength * strengths) ** 2).sum()
        slope *= np.clip(
            2 - 2 * AUTO.least_t_squared * max(variance, strength) / agreement**2, 0, 1
        )
    if slope**2 * strength < AUTO.least_effect**2 * expected.sum():
        return 0.0, 0.0
    return float(slope), float(slope * (2 * agreement - slope * strength))
