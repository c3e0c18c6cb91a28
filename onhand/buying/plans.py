"""All that is known about some items on the day of a decision, apart from their stock."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from onhand._arrays import ratio
from onhand._compiler import Bools, Floats, Ints
from onhand.buying.schedule import Schedule
from onhand.laws.catalogue import Laws
from onhand.laws.expected_demand import ExpectedDemand
from onhand.network.demand import echelon_demand
from onhand.network.structure import Network
from onhand.policies.policy import Parameters
from onhand.policies.terms import Terms


@dataclass(frozen=True, eq=False)
class Outlook:
    """The demand to come. Choosing items copies nothing, as most decisions never read it."""

    laws: Laws  # the distribution that each level was set for
    means: Floats  # forecast items × periods. The last period stands for all later ones
    rows: Ints  # each item's place in those two. The simulated copies of an item share one

    @classmethod
    def of(cls, laws: Laws, means: Floats | None = None) -> "Outlook":
        """With no `means`, every period has the distribution in `laws`."""
        means = laws.mean[:, np.newaxis] if means is None else means
        return cls(laws, means, np.arange(len(laws)))

    def take(self, items: Ints | Bools) -> "Outlook":
        return replace(self, rows=self.rows[items])

    def after(self, periods: int) -> "Outlook":
        return replace(self, means=self.means[:, min(periods, self.means.shape[1] - 1) :])

    @property
    def planned_mean(self) -> Floats:
        return self.laws.mean[self.rows]

    @property
    def has_demand(self) -> Bools:
        return np.any(self.means, axis=1)[self.rows]

    def expected(self) -> ExpectedDemand:
        return ExpectedDemand.of(self.means[self.rows])

    def coming(self, periods: int) -> list[Laws]:
        """The distributions of the next periods. The last stands for all later ones.

        They share one ratio of variance to mean. So their sum over the horizon has the same
        distribution as the sum of that many periods of `laws`.
        """
        laws, means = self.laws.take(self.rows), self.means[self.rows, :periods]
        if np.all(means == laws.mean[:, np.newaxis]):
            return [laws]
        dispersion = np.nan_to_num(ratio(laws.variance, laws.mean), nan=1)
        # An item whose mean is the usual one keeps its distribution, which may be an empirical one.
        return [laws.with_moments(mean != laws.mean, mean, mean * dispersion) for mean in means.T]


class BuyingRules(NamedTuple):
    """What limits an item's orders besides its policy, its pack size and its minimum order."""

    inactive: Bools  # it orders only what it owes
    stopped: Bools  # it has very probably stopped selling, so it waits for the buyer's word
    unit_cost: Floats
    purchase_order: Ints  # items with the same number are ordered together, from one supplier
    min_order_value: Floats  # of that purchase order, or NaN if the supplier has no minimum
    max_order: Floats  # the most units in one order, or NaN
    storage_capacity: Floats  # the most units that there is room for, or NaN
    held_for: Floats  # the periods for which the buyer wants no order, or 0

    @classmethod
    def none(cls, count: int) -> "BuyingRules":
        no, unknown = np.zeros(count, np.bool_), np.full(count, np.nan)
        return cls(no, no, unknown, np.arange(count), unknown, unknown, unknown, np.zeros(count))

    @property
    def has_minimums(self) -> bool:
        return not np.isnan(self.min_order_value).all()

    def take(self, items: Ints | Bools) -> "BuyingRules":
        return BuyingRules._make(column[items] for column in self)

    def copies(self, count: int) -> "BuyingRules":
        """All the items, `count` times over. Each copy has purchase orders of its own."""
        copy, item = np.divmod(np.arange(count * len(self.inactive)), len(self.inactive))
        numbers = self.purchase_order[item] + copy * (self.purchase_order.max(initial=0) + 1)
        return self.take(item)._replace(purchase_order=numbers)


@dataclass(frozen=True, eq=False)
class Plans:
    #: The policy's parameters, with the plan's `csl` and `safety_stock`.
    planned: Parameters
    outlook: Outlook
    terms: Terms
    rules: BuyingRules
    schedule: Schedule | None = None  # None if no supplier closes or has order days
    network: Network | None = None  # None if there is no distribution centre
    #: With a network: `outlook`, in which each centre has the demand of its whole echelon.
    echelon_outlook: Outlook | None = None

    def __len__(self) -> int:
        return len(self.terms)

    def take(self, items: Ints | Bools) -> "Plans":
        planned = {name: values[items] for name, values in self.planned.items()}
        parts = self.outlook.take(items), self.terms.take(items), self.rules.take(items)
        return Plans(
            planned,
            *parts,
            self.schedule and self.schedule.take(items),
            self.network and self.network.take(items),
            self.echelon_outlook and self.echelon_outlook.take(items),
        )

    def with_network(self, network: Network | None) -> "Plans":
        """`network` has the rows of the outlook, of which these items are one or more copies."""
        if network is None:
            return self
        laws, means, rows = self.outlook.laws, self.outlook.means, self.outlook.rows
        first = np.arange(len(network))
        # An item outside every echelon must not depend on whether its batch has a centre.
        sold = means * ~(self.rules.inactive[first] & network.is_member)[:, np.newaxis]
        outlook = Outlook(*echelon_demand(network, laws, sold, self.terms.take(first)), rows)
        copied = network.copies(len(self) // len(network))
        return replace(self, network=copied, echelon_outlook=outlook)

    def reviewing(self, due: Bools) -> tuple[Bools, "Plans"]:
        """The items that a review of those `due` concerns, and their plans.

        A centre and its stores are decided together, so those of them that are not due are held.
        """
        if self.network is None:
            return due, self if due.all() else self.take(due)
        rules = self.rules._replace(held_for=np.maximum(self.rules.held_for, ~due))
        concerned = self.network.whole_echelons(due)
        return concerned, replace(self, rules=rules).take(concerned)

    @property
    def ordered_together(self) -> Ints:
        """A number for each item, which it shares with all that `propose` must be given with it."""
        numbers = self.rules.purchase_order
        return numbers if self.network is None else numbers[self.network.buyer]

    def after(self, periods: int) -> "Plans":
        """The same parameters, with the demand, the holds and the calendar as they will be then."""
        return replace(
            self,
            outlook=self.outlook.after(periods),
            echelon_outlook=self.echelon_outlook and self.echelon_outlook.after(periods),
            rules=self.rules._replace(held_for=np.maximum(self.rules.held_for - periods, 0)),
            schedule=self.schedule and self.schedule.after(periods),
        )

    def copies(self, count: int) -> "Plans":
        """All the items, `count` times over, so that several simulations can run side by side."""
        repeated = self.take(np.tile(np.arange(len(self)), count))
        network = self.network and self.network.copies(count)
        return replace(repeated, rules=self.rules.copies(count), network=network)

    @property
    def is_stocked(self) -> Bools:
        """Whether the plan means to keep each item in stock."""
        # A level of 0 in spite of demand means that the item is not worth stocking.
        level, outlook = self.planned.get("order_up_to", np.nan), self.outlook
        has_level = (level != 0) | (outlook.planned_mean == 0)
        return has_level & ~self.rules.inactive & ~self.rules.stopped & outlook.has_demand

    @property
    def next_review(self) -> Floats:
        """The periods until each item's next order day after today, or else its review period."""
        return self._first_review(not_before=0)

    @property
    def next_order(self) -> Floats:
        """The same, for the first review at which the buyer no longer holds the item."""
        return self._first_review(not_before=self.rules.held_for)

    def arrival(self, placed: Floats | float) -> Floats:
        """The periods until an order arrives that is `placed` so many periods from now."""
        lead_time = self.terms.lead_time
        delay = 0.0 if self.schedule is None else self.schedule.delay(placed, lead_time)
        return np.round(placed + lead_time + delay, 6)

    def reviews(self, periods: int) -> Bools:
        """Periods × items: whether a period opens with a review. The first, today, always does."""
        is_review = np.arange(periods)[:, np.newaxis] % self.terms.check_every == 0
        if self.schedule:
            is_review[1:] = self.schedule.reviews(is_review)[1:]
        return is_review

    def _first_review(self, not_before: Floats | float) -> Floats:
        any_day = np.maximum(self.terms.check_every.astype(np.float64), not_before)
        if self.schedule is None:
            return any_day
        order_day = self.schedule.next_order_day(not_before)
        return np.where(np.isnan(order_day), any_day, order_day)
