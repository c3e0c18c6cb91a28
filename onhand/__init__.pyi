from .forecast.history import Profile, fit, fit_many, profile
from .frames import plan_frame
from .laws.catalogue import Laws
from .laws.one_item import Binomial, Discrete, Law, NegativeBinomial, Poisson
from .methods import METHODS, exact_method, measure_of
from .policies.min_max.solver import MinMax, evaluate_min_max, evaluate_min_max_many, plan_min_max
from .policies.order_up_to.catalogue import (
    Comparison,
    Evaluation,
    Plan,
    ServiceCurves,
    compare_methods,
    evaluate_many,
    plan,
    service_curves,
)
from .policies.order_up_to.one_item import evaluate, order_up_to
from .policies.projected.orders import projected_order
from .policies.reorder_point.catalogue import SqPlan, evaluate_sq_many, plan_sq
from .policies.reorder_point.one_item import SqEvaluation, evaluate_sq, reorder_point
from .stock.simulation import Simulation, sample, simulate, simulate_min_max, simulate_sq

__all__ = [
    "METHODS",
    "Binomial",
    "Comparison",
    "Discrete",
    "Evaluation",
    "Law",
    "Laws",
    "MinMax",
    "NegativeBinomial",
    "Plan",
    "Poisson",
    "Profile",
    "ServiceCurves",
    "Simulation",
    "SqEvaluation",
    "SqPlan",
    "compare_methods",
    "evaluate",
    "evaluate_many",
    "evaluate_min_max",
    "evaluate_min_max_many",
    "evaluate_sq",
    "evaluate_sq_many",
    "exact_method",
    "fit",
    "fit_many",
    "measure_of",
    "order_up_to",
    "plan",
    "plan_frame",
    "plan_min_max",
    "plan_sq",
    "profile",
    "projected_order",
    "reorder_point",
    "sample",
    "service_curves",
    "simulate",
    "simulate_min_max",
    "simulate_sq",
]
