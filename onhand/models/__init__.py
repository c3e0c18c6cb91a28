"""Demand models: from the history before a period to each item's law for the periods to come."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from onhand._kernels.jit import Bools, Floats, Ints
from onhand.laws import Laws
from onhand.terms import Terms


@dataclass(frozen=True, eq=False)
class History:
    """What is known of some items."""

    units: Floats  # items × periods, NaN where a period was not observed

    def __len__(self) -> int:
        return len(self.units)

    @property
    def periods(self) -> int:
        return self.units.shape[1]

    def take(self, items: Ints | Bools) -> "History":
        return History(self.units[items])


@dataclass(frozen=True, eq=False)
class Forecast:
    laws: Laws  # of one period, on average over the horizon
    details: Mapping[str, Floats] = field(default_factory=dict)  # columns of `demand_profile`

    def coming(self, periods: int) -> list[Laws]:
        """The laws of each of the next periods."""
        return [self.laws] * periods


#: (origin, rows of the history, those items' terms). It reads only periods before the origin.
Forecaster = Callable[[int, Ints, Terms], Forecast]


class DemandModel(ABC):
    """One object serves the plan and the backtest, so what is replayed is what is planned."""

    #: Whether `learn` must be called first.
    learns = False
    #: Whether an item's law depends on its target and lead time.
    depends_on_terms = False
    #: A sentence for `onhand explain`.
    explanation = ""

    def learn(  # noqa: B027
        self, sample: History, terms: Terms, targets: Floats, origins: Iterable[int]
    ) -> None:
        """Learn what a sample of the catalogue shows before each origin, in order of time."""

    def warnings(self) -> Iterator[str]:
        """Anything learned that the user should doubt."""
        return iter(())

    @abstractmethod
    def forecaster(self, history: History) -> Forecaster:
        """For any of the catalogue's items. Origins may not go back in time.

        No item's forecast depends on another row of `history`, so batches leave no trace.
        """
