"""The demand models and the policies, by name. Listing them imports none of the maths."""

from pkgutil import resolve_name
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from onhand.forecast.model import DemandModel
    from onhand.policies.policy import Policy

# Each name maps to its class, and to its description in `--help` and the data dictionary.
DEMAND_MODELS = {
    "moments": ("simple_models:Moments", "the history's mean and variance"),
    "empirical": ("simple_models:Empirical", "the history's frequencies"),
    "smoothing": ("smoothing.model:Smoothing", "running averages, calibrated to meet the target"),
    "auto": (
        "auto.model:Auto",
        "a forecast with seasons and promotions, learned from the catalogue",
    ),
}
POLICIES = {
    "rs": ("order_up_to.policy:OrderUpTo", "order up to S every R periods"),
    "projected": (
        "projected.policy:Projected",
        "every R periods, order from the stock projected for when the order arrives",
    ),
    "sq": ("reorder_point.policy:ReorderPoint", "order Q whenever stock falls to s"),
    "min-max": (
        "min_max.policy:MinMaxLevels",
        "every R periods, at or below s, order packs up to S",
    ),
}


def model_named(name: str) -> "DemandModel":
    return resolve_name(f"onhand.forecast.{DEMAND_MODELS[name][0]}")()


def policy_named(name: str) -> "Policy":
    return resolve_name(f"onhand.policies.{POLICIES[name][0]}")()
