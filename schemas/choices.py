"""The demand models and policies that a setting can name."""

from typing import TYPE_CHECKING, Literal

from onhand.registry import DEMAND_MODELS, POLICIES

if TYPE_CHECKING:
    ModelName = str
    PolicyName = str
else:
    ModelName, PolicyName = Literal[*DEMAND_MODELS], Literal[*POLICIES]

MODELS_IN_WORDS, POLICIES_IN_WORDS = (
    "; ".join(f"{name}: {words}" for name, (_, words) in registry.items())
    for registry in (DEMAND_MODELS, POLICIES)
)
