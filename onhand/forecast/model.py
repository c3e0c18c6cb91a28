"""What every demand model takes and returns: an item's history, and its forecast.

An origin is the first period that a forecast covers. An item's horizon is its review period plus
its lead time.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from onhand._compiler import Bools, Floats, Ints
from onhand.laws.catalogue import Laws
from onhand.policies.terms import Terms

MOST_COMING = 400  # the most periods that are forecast one by one


@dataclass(frozen=True)
class Calendar:
    first_day: date  # of period 0
    period: Literal["day", "week", "month"]

    def starts(self, count: int) -> NDArray[np.datetime64]:
        """The first day of each period from 0."""
        if self.period == "month":
            return (np.datetime64(self.first_day, "M") + np.arange(count)).astype("datetime64[D]")
        return np.datetime64(self.first_day) + np.arange(count) * (1 if self.period == "day" else 7)


@dataclass(frozen=True, eq=False)
class History:
    """What is known of some items. Every array has a row for each, and None means not given."""

    units: Floats  # items × periods, NaN where a period was not observed
    calendar: Calendar | None = None
    #: Items × kinds of group (category, location, code). Equal numbers share a group; 0 is none.
    groups: Ints | None = None
    #: Items × periods: the units sold in a period that ran out of stock, else NaN.
    at_least: Floats | None = None
    #: The share of each period on promotion. That is known in advance, so it may have more columns
    #: than `units`. Past its last column it is 0.
    promotion: Floats | None = None
    #: How many coming periods to forecast one by one, if that is more than an item's horizon.
    ahead: int = 0
    #: A stable key for each item, from its code and location. It seeds the item's random draws.
    keys: Ints | None = None
    #: Items × periods, like `promotion`: a number for each name of event that has an effect of its
    #: own, and 0 for any other. Public holidays have negative numbers.
    event_names: Ints | None = None

    def __len__(self) -> int:
        return len(self.units)

    @property
    def periods(self) -> int:
        return self.units.shape[1]

    def before(self, period: int) -> "History":
        """Without the demand of that period and later ones."""
        at_least = None if self.at_least is None else self.at_least[:, :period]
        return replace(self, units=self.units[:, :period], at_least=at_least)

    def take(self, items: Ints | Bools) -> "History":
        arrays: dict[str, Any] = {
            name: value[items]
            for name, value in vars(self).items()
            if isinstance(value, np.ndarray)
        }
        return replace(self, **arrays)


@dataclass(frozen=True, eq=False)
class Forecast:
    laws: Laws  # the demand of one period, on average over the horizon
    details: Mapping[str, Floats] = field(default_factory=dict)  # columns of `demand_profile`
    #: Items × coming periods: the mean of each. Later periods, or all of them if this is None, have
    #: the mean of `laws`.
    means: Floats | None = None
    #: What moved those means, as factors of the same shape: season, weekday, event, user.
    effects: Mapping[str, Floats] = field(default_factory=dict)


#: Takes an origin, rows of the history and those items' terms. It reads only the periods before the
#: origin.
Forecaster = Callable[[int, Ints, Terms], Forecast]


class DemandModel(ABC):
    """One object serves both the plan and the backtest, so the backtest tests what is planned."""

    #: Whether `learn` must be called first.
    learns = False
    #: Whether it reads `History.promotion`.
    learns_events = False
    #: Whether an item's distribution depends on its review period and lead time.
    depends_on_terms = False
    #: Whether it also depends on the target and the measure.
    depends_on_target = False
    #: A sentence for `onhand explain`.
    explanation = ""

    def learn(  # noqa: B027
        self, sample: History, terms: Terms, targets: Floats, origins: Iterable[int]
    ) -> None:
        """Learn what a sample of the catalogue shows before each origin, in order of time."""

    def summary(self) -> str:
        """A sentence on which parts of the model are used, if that depends on the catalogue."""
        return ""

    def warnings(self) -> Iterator[str]:
        """Reasons for the user to doubt what was learned."""
        return iter(())

    @abstractmethod
    def forecaster(self, history: History) -> Forecaster:
        """A function that forecasts these items. It must be given origins in rising order.

        No item's forecast depends on another row of `history`, so the split into batches changes
        nothing.
        """
