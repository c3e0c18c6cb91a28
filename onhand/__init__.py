"""Inventory maths for whole-unit demand: what to hold, and the service that it really gives."""

from onhand.history import Profile, fit, fit_many, profile
from onhand.law import Binomial, Discrete, Law, NegativeBinomial, Poisson
from onhand.laws import Laws
from onhand.methods import METHODS, exact_method
from onhand.one_item import evaluate, order_up_to
from onhand.periodic import Evaluation, Plan, evaluate_many, plan

__all__ = [
    "METHODS",
    "Binomial",
    "Discrete",
    "Evaluation",
    "Law",
    "Laws",
    "NegativeBinomial",
    "Plan",
    "Poisson",
    "Profile",
    "evaluate",
    "evaluate_many",
    "exact_method",
    "fit",
    "fit_many",
    "order_up_to",
    "plan",
    "profile",
]
