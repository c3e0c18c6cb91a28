"""Policies: how to set an item's parameters, what they give, and what to order from a position."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from onhand._arrays import Columns, with_rows
from onhand._compiler import Bools, Floats, Ints
from onhand.laws.catalogue import Laws
from onhand.policies.expiry.planning import allowing_for_expiry, levels_allowing_for_expiry
from onhand.policies.expiry.waste import waste_to_replace
from onhand.policies.terms import COSTS, Terms
from onhand.stock.state import Orders, Stock

#: Every parameter that a policy may have.
PARAMETERS = ("order_up_to", "reorder_point", "order_quantity")

Parameters = Mapping[str, Floats]


class Outcomes(NamedTuple):
    """Items × levels. Service is NaN for an item with no demand or beyond the limits."""

    csl: Floats
    fill_rate: Floats
    on_hand: Floats
    exact: Bools
    order_quantity: Floats  # NaN unless the policy has one


class Policy(ABC):
    """A policy holds no state. Its first parameter, the level, mostly decides the service."""

    parameters: tuple[str, ...]
    #: Whether the shelf is checked every period, whatever the review period.
    continuous = False
    #: Whether an order depends on when stock arrives and on each coming period's demand.
    looks_ahead = False
    #: Whether its plan allows for packs, minimum orders and the cost of an order.
    sizes_orders = False
    #: Whether `Terms.chosen_level` is followed, which one goal for the whole catalogue needs.
    optimisable = False
    #: Whether the formulas in `onhand.METHODS` can be compared at its level.
    compares_methods = False
    #: How many items' service curves are quick to work out.
    quick_curves = 1000

    # How it is described to users. The last three are format strings, which are given the
    # parameters, and `review` or `every`.
    symbol: str
    level_name: str
    brief: str
    rule: str
    habit: str

    def plan(self, laws: Laws, terms: Terms) -> Columns:
        """Each item's columns of `policy`, and any that the policy adds. NaN stands for null."""
        columns = {
            **dict.fromkeys(
                (*PARAMETERS, "expected_cost", "orders_per_period"), np.full(len(laws), np.nan)
            ),
            "review": terms.check_every,
            "lead_time": terms.lead_time,
            "objective": np.full(len(laws), terms.objective),
            "target": terms.service_floor if terms.by_cost else terms.target,
            **{name: getattr(terms, name) for name in (*COSTS, "waste_cost")},
            **allowing_for_expiry(self._plan_within_bounds, laws, terms),
        }
        columns["calculation"] = calculation(columns.pop("exact"))
        columns["safety_stock"] = self.safety_stock(columns, laws.mean, terms)
        return columns | {name: if_demand(laws, columns[name]) for name in ("csl", "fill_rate")}

    def _plan_within_bounds(self, laws: Laws, terms: Terms) -> Columns:
        return self.replanned_at_bounds(self._plan(laws, terms), laws, terms)

    def within_bounds(self, planned: Parameters, terms: Terms) -> Columns:
        """The parameters, with any level that is outside its item's bounds moved to the bound."""
        level = planned[self.parameters[0]]
        bounded = terms.bounded(level)
        moved = self._with_level(planned, np.nan_to_num(bounded), terms)
        is_moved = np.abs(bounded - level) > 0
        return {name: np.where(is_moved, moved[name], planned[name]) for name in self.parameters}

    def replanned_at_bounds(self, columns: Columns, laws: Laws, terms: Terms) -> Columns:
        """The same, with the figures among `columns` worked out again for the levels that move."""
        if not terms.has_bounds:
            return columns
        bounded = self.within_bounds(columns, terms)
        change = bounded[self.parameters[0]] - columns[self.parameters[0]]
        if not (moved := np.abs(change) > 0).any():
            return columns
        parameters = {name: values[moved] for name, values in bounded.items()}
        found = self._plan_at(laws.take(moved), terms.take(moved), parameters)
        unsolved = np.isnan(found["expected_on_hand"])
        found["status"] = np.select(
            [unsolved, change[moved] > 0], ["unsolved", "min_level"], "max_level"
        )
        return with_rows(columns, moved, found)

    def _with_level(self, planned: Parameters, level: Floats, terms: Terms) -> Parameters:
        """The parameters that go with another level."""
        return {self.parameters[0]: level}

    def covers(self, terms: Terms) -> Ints:
        """The periods whose mean demand the level holds before any safety stock."""
        return terms.lead_time if self.continuous else terms.lead_time + terms.stocked_periods

    def safety_stock(self, planned: Parameters, mean: Floats, terms: Terms) -> Floats:
        return planned[self.parameters[0]] - mean * self.covers(terms)

    def highest_position(self, planned: Parameters) -> Floats:
        """The highest stock position that an order leads to, before it is rounded up to packs."""
        return planned[self.parameters[0]]

    def by_level(self) -> "Policy":
        """The policy that orders from this one's parameters alone, as an ERP would."""
        return self

    def at_levels(self, laws: Laws, terms: Terms, planned: Parameters, levels: Ints) -> Outcomes:
        """What other levels would give. `levels` has a row for each item."""
        flat = self._at_levels(laws, terms, planned, levels)
        found = Outcomes._make(np.reshape(column, levels.shape) for column in flat)
        if not self.continuous and not np.isnan(terms.shelf_life).all():
            item = np.indices(levels.shape)[0].ravel()
            own, tried = {name: values[item] for name, values in planned.items()}, levels.ravel()
            moved = self._with_level(own, tried.astype(np.float64), terms.take(item))
            expires, run = levels_allowing_for_expiry(laws.take(item), terms.take(item), moved)
            found = Outcomes._make(column.copy() for column in found)
            for column, values in zip(found, (run.csl, run.fill_rate, run.on_hand, False)):  # noqa: B905
                column.flat[expires] = values
        csl, fill_rate = (if_demand(laws, service.T).T for service in (found.csl, found.fill_rate))
        return found._replace(csl=csl, fill_rate=fill_rate)

    def order(
        self,
        planned: Parameters,
        stock: Stock,
        coming: Sequence[Laws],
        terms: Terms,
        judged: bool = False,
    ) -> Orders:
        """What to order now. `coming` has the distributions of the coming periods.

        A level reads them only if stock may expire, as its position leaves out the expected waste.
        A policy that looks ahead also gives the service of the order's cycle, if it is `judged`.
        """
        position = stock.position - waste_to_replace(coming, stock, terms)
        need, unknown = self.need(planned, position), np.full(len(stock), np.nan)
        return Orders(need, terms.as_ordered(need), np.ones(len(stock), np.bool_), unknown, unknown)

    @abstractmethod
    def _plan(self, laws: Laws, terms: Terms) -> Columns:
        """Its parameters, `csl`, `fill_rate`, `expected_on_hand`, `exact` and `status`.

        A periodic policy follows `terms.objective`, and adds `expected_cost`, per period.
        """

    @abstractmethod
    def _plan_at(self, laws: Laws, terms: Terms, given: Parameters) -> Columns:
        """The columns of `_plan`, for parameters that are given and not searched for."""

    @abstractmethod
    def _at_levels(self, laws: Laws, terms: Terms, planned: Parameters, levels: Ints) -> Outcomes:
        """The outcomes in the order of `levels`. The arrays may be flat."""

    @abstractmethod
    def need(self, planned: Parameters, position: Floats) -> Floats:
        """The units to order at this stock position, before packs and minimum orders."""

    @abstractmethod
    def for_targets(self, laws: Laws, terms: Terms, targets: Floats) -> NDArray:
        """For a backtest: the parameters, then CSL and fill rate, as items × those × targets."""

    @abstractmethod
    def from_level(self, level: Floats, mean: Floats, terms: Terms) -> NDArray:
        """The parameters alone, from levels (items × targets) that another formula has set."""

    @abstractmethod
    def answer(
        self, laws: Laws, terms: Terms, given: Mapping[str, int], max_states: int | None
    ) -> dict[str, Any]:
        """The result of `onhand evaluate`: for the parameters given, or else for the target."""


def calculation(exact: Bools | bool) -> NDArray[np.str_]:
    return np.where(exact, "exact", "approximate")


def if_demand(laws: Laws, service: Floats) -> Floats:
    """Service is undefined for an item with no demand."""
    return np.where(laws.mean > 0, service, np.nan)
