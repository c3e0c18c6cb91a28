"""Plan the centres of a replay: together with their stores, or each level on its own."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from onhand._compiler import Bools, Floats, Ints
from onhand.backtest.replay import Replay
from onhand.backtest.rivals import normal_levels
from onhand.buying.plans import Plans
from onhand.forecast.model import Forecaster, History
from onhand.network.demand import measured_dispersion, summed_history
from onhand.network.levels import plan_echelons
from onhand.network.structure import Network


def network_forecaster(
    replay: Replay, forecaster: Callable[[History], Forecaster]
) -> Callable[[int, Ints, Plans], Network]:
    """From a period, some items and their plans, to their network as it was then known.

    `forecaster` is given the summed series of the echelons.
    """
    whole = replay.network
    assert whole is not None
    history = summed_history(replay.history, whole, whole.is_member)
    forecast, row_of_centre = forecaster(history), np.cumsum(whole.is_centre) - 1

    def network_at(period: int, items: Ints, plans: Plans) -> Network:
        network = whole.take(items)
        rows = row_of_centre[items[network.is_centre]]
        if not len(rows):
            return network
        terms, means = plans.terms.take(np.arange(len(items))), plans.outlook.means
        dispersion = measured_dispersion(
            network, terms, means, lambda own: forecast(period, rows, own).laws
        )
        return replace(network, dispersion=dispersion)

    return network_at


def jointly(plans: Plans, network: Network, *, quick: bool) -> Plans:
    """The plans of some copies of the network's items, with the levels that a run would set."""
    plans, outlook = plans.with_network(network), plans.outlook
    assert plans.network is not None
    laws, means = outlook.laws.take(outlook.rows), outlook.means[outlook.rows]
    found = plan_echelons(plans.network, laws, plans.terms, means, quick=quick)
    figures = {"order_up_to": np.nan_to_num(found.order_up_to)}
    figures |= {name: np.nan_to_num(getattr(found, name), nan=1) for name in ("csl", "fill_rate")}
    return _with_figures(plans, plans.network.is_member, figures)


def separately(plans: Plans, network: Network, *, is_normal: bool) -> Plans:
    """The same, where the stores keep their own levels and each centre has one for their sum."""
    plans = plans.with_network(replace(network, joint=False))
    assert plans.network is not None and plans.echelon_outlook is not None
    centres, outlook, level = plans.network.is_centre, plans.echelon_outlook, np.zeros(len(plans))
    laws, terms = outlook.laws.take(outlook.rows[centres]), plans.terms.take(centres)
    targets = terms.target[:, np.newaxis]
    if is_normal:
        level[centres] = normal_levels(laws.mean, laws.variance, terms.horizon, targets)[:, 0]
    elif centres.any():
        # What a centre can't ship is asked for again, so its shortages are backorders.
        terms = replace(terms, objective="service", shortage="backorder")
        level[centres] = terms.policy.for_targets(laws, terms, targets)[:, 0, 0]
    return _with_figures(plans, centres, {"order_up_to": level})


def _with_figures(plans: Plans, chosen: Bools, figures: dict[str, Floats]) -> Plans:
    assert plans.echelon_outlook is not None
    planned = dict(plans.planned)
    planned |= {name: np.where(chosen, own, planned[name]) for name, own in figures.items()}
    mean = plans.echelon_outlook.planned_mean
    planned["safety_stock"] = plans.terms.policy.safety_stock(planned, mean, plans.terms)
    return replace(plans, planned=planned)
