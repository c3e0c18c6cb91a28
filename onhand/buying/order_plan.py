"""The orders, stock and shortages to expect at the coming reviews, by simulating many futures."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from onhand._arrays import owners, ratio
from onhand._compiler import Floats, Ints
from onhand.buying.proposal import Life, propose
from onhand.laws.catalogue import Laws
from onhand.laws.expected_demand import ExpectedDemand
from onhand.laws.sampling import stratified
from onhand.methods import is_backorder
from onhand.policies.policy import Parameters
from onhand.policies.terms import Terms
from onhand.stock.state import Stock

_MOST_CELLS = 4_000_000  # items × futures × periods, at a time
_FEWEST_FUTURES, _MOST_FUTURES = 16, 1000
# Items × futures × periods in all. A decision that looks ahead costs far more than the rest.
_WORK, _WORK_LOOKING_AHEAD = 8_000_000, 1_000_000


class OrderPlan(NamedTuple):
    """An entry for each item and review. The figures are means over the futures."""

    item: Ints
    period: Ints  # of the review, from 0
    order: Floats
    demand: Floats  # until the next review
    shortage: Floats  # of that demand, the units not served at once
    on_hand: Floats  # just before the next review


def futures_for(items: int, periods: int, looks_ahead: bool) -> int:
    """A larger catalogue gets fewer futures an item, which its totals make up for."""
    work = _WORK_LOOKING_AHEAD if looks_ahead else _WORK
    return int(np.clip(work // max(items * periods, 1), _FEWEST_FUTURES, _MOST_FUTURES))


def levels_ahead(
    planned: Parameters, laws: Laws, coming: Sequence[Laws], terms: Terms, periods: int
) -> list[Parameters]:
    """The parameters in each coming period, as later plans would move them with the season.

    `laws` are those that were planned for. Each parameter moves as far as it does for the item's
    target, so one that was set by cost or for the whole catalogue keeps its distance from that.
    """
    policy = terms.policy
    if policy.looks_ahead or len(set(coming)) == 1:
        return [planned]
    demand = ExpectedDemand.of(np.column_stack([one.mean for one in coming]))
    ends = np.array(
        [demand.until(now + terms.horizon) - demand.until(now) for now in range(periods)]
    )
    means = ends / terms.horizon
    is_review = np.arange(periods)[:, np.newaxis] % terms.check_every == 0
    period, item = np.nonzero(is_review & ~np.isclose(means, laws.mean))
    if not len(item):
        return [planned]

    def for_target(items: Ints, means: Floats) -> Floats:
        dispersion, own = ratio(laws.variance[items], laws.mean[items]), terms.take(items)
        moved = Laws.from_moments(means, means * dispersion, poisson_band=1e-9)
        return policy.for_targets(moved, own, own.target[:, np.newaxis])[:, :, 0]

    moving, place = np.unique(item, return_inverse=True)
    then = for_target(item, means[period, item].clip(min=0))
    change = np.nan_to_num(then - for_target(moving, laws.mean[moving])[place])
    ahead = {name: np.tile(values, (periods, 1)).astype(float) for name, values in planned.items()}
    for row, name in enumerate(policy.parameters):
        moved = planned[name][item] + change[:, row]
        ahead[name][period, item] = np.maximum(moved, np.fmin(then[:, row], 0))
    return [{name: values[now] for name, values in ahead.items()} for now in range(periods)]


def plan_orders(
    planned: Sequence[Parameters],
    stock: Stock,
    coming: Sequence[Laws],
    terms: Terms,
    life: Life,
    *,
    first_order: Floats,
    periods: int,
    futures: int,
) -> OrderPlan:
    """For the reviews in the next `periods`. The first is now, and orders `first_order`.

    The last of `planned` and of `coming` stands for all later periods. An item's draws follow from
    its `terms.stream`, so no other item changes its figures.
    """
    length = periods + int(terms.check_every.max(initial=1)) + terms.periods_needed
    size = max(_MOST_CELLS // (futures * length), 1)
    parts = [OrderPlan(*np.zeros((2, 0), np.int64), *np.zeros((4, 0)))]
    for start in range(0, len(terms), size):
        items = np.arange(start, min(start + size, len(terms)))
        own = _Items(planned, coming, terms, life).take(items)
        part = _follow(own, stock.take(items), first_order[items], periods, futures)
        parts.append(part._replace(item=part.item + start))
    return OrderPlan._make(map(np.concatenate, zip(*parts, strict=True)))


class _Items(NamedTuple):
    planned: Sequence[Parameters]
    coming: Sequence[Laws]
    terms: Terms
    life: Life

    def take(self, items: Ints) -> "_Items":
        planned = [_taken(parameters, items) for parameters in self.planned]
        taken = {laws: laws.take(items) for laws in set(self.coming)}
        coming = [taken[laws] for laws in self.coming]
        return _Items(planned, coming, self.terms.take(items), self.life.take(items))

    def between(self, start: int, stop: int) -> "_Items":
        planned = [self.planned[min(start, len(self.planned) - 1)]]
        coming = self.coming[min(start, len(self.coming) - 1) : stop]
        return self._replace(planned=planned, coming=coming)

    def order(self, stock: Stock) -> Floats:
        return np.nan_to_num(
            propose(self.planned[0], stock, self.coming, self.terms, self.life).ordered
        )


def _taken(planned: Parameters, items: Ints) -> Parameters:
    return {name: values[items] for name, values in planned.items()}


def _follow(
    items: _Items, stock: Stock, first_order: Floats, periods: int, futures: int
) -> OrderPlan:
    coming, terms = items.coming, items.terms
    count, every, ahead = len(terms), terms.check_every, terms.periods_needed
    streams = np.where(np.isnan(terms.stream), np.arange(count), terms.stream).astype(np.int64)
    length = int((-(-periods // every) * every).max())
    # Periods × items × futures. What is due after the last period that matters comes in it.
    arriving = np.zeros((length + ahead + 1, count, futures))
    due = np.minimum(stock.due, len(arriving) - 1)
    np.add.at(arriving, (due, owners(stock.offsets)), stock.units[:, np.newaxis])
    net = np.repeat(stock.on_hand[:, np.newaxis], futures, axis=1)
    position = np.repeat(stock.position[:, np.newaxis], futures, axis=1)
    row, column = np.arange(count)[:, np.newaxis], np.arange(futures)
    # One copy of each item for each future, for a policy that reads the position alone.
    each = np.repeat(np.arange(count), futures)
    copies = items.between(0, 1).take(each)
    means = np.zeros((4, length, count))
    for period in range(length):
        reviewed = (period % every == 0) & (period < periods)
        orders, from_now = np.zeros_like(net), items.between(period, period + ahead)
        if period == 0:
            orders += first_order[:, np.newaxis]
        elif reviewed.any() and terms.policy.looks_ahead:
            orders[reviewed] = _looking_ahead(
                from_now, np.flatnonzero(reviewed), net, arriving[period : period + ahead + 1]
            )
        elif reviewed.any():
            shelf = Stock.with_pipeline(position.ravel(), np.zeros((position.size, 0)))
            copies = copies._replace(planned=[_taken(from_now.planned[0], each)])
            orders[reviewed] = copies.order(shelf).reshape(net.shape)[reviewed]
        wait = terms.lead_time[:, np.newaxis]
        if terms.lead_times is not None:
            wait = stratified(terms.lead_times, streams, futures, 2 * period + 1).astype(int)
        arriving[np.minimum(period + wait, len(arriving) - 1), row, column] += orders
        net += arriving[period]
        laws = coming[min(period, len(coming) - 1)]
        demand = stratified(laws, streams, futures, 2 * period)
        served = np.clip(net, 0, demand)
        taken = demand if is_backorder(terms.shortage) else served
        net -= taken
        position += orders - taken
        figures = orders, demand - served, np.maximum(net, 0)
        means[:3, period] = [values.mean(axis=1) for values in figures]
        means[3, period] = laws.mean
    return _by_review(means, every, periods)


def _looking_ahead(items: _Items, reviewed: Ints, net: Floats, arriving: Floats) -> Floats:
    """The reviewed items' orders in each future. Futures in the same state share a decision."""
    futures = net.shape[1]
    columns = np.repeat(reviewed, futures), net[reviewed].ravel()
    states: NDArray = np.column_stack(
        (*columns, arriving[:, reviewed].reshape(len(arriving), -1).T)
    )
    as_bytes = np.ascontiguousarray(states).view(f"V{states.itemsize * states.shape[1]}").ravel()
    _, first, same = np.unique(as_bytes, return_index=True, return_inverse=True)
    stock = Stock.with_pipeline(states[first, 1], states[first, 2:])
    return items.take(columns[0][first]).order(stock)[same].reshape(-1, futures)


def _by_review(means: Floats, every: Ints, periods: int) -> OrderPlan:
    orders, shortage, on_hand, demand = means
    item, period = np.nonzero(np.arange(periods) % every[:, np.newaxis] == 0)
    last = period + every[item] - 1

    def in_cycle(values: Floats) -> Floats:
        sums = np.cumsum(values, axis=0)
        return np.maximum(sums[last, item] - sums[period, item] + values[period, item], 0)

    return OrderPlan(
        item,
        period,
        orders[period, item],
        in_cycle(demand),
        in_cycle(shortage),
        on_hand[last, item],
    )
