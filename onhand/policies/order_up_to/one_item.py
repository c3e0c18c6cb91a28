"""Questions about a single item. They go through the same kernels as a whole catalogue."""

import math

from onhand.laws.catalogue import Laws
from onhand.laws.one_item import Law
from onhand.policies.limits import ONE_ITEM_STATES, TOO_LARGE
from onhand.policies.order_up_to.catalogue import Evaluation, evaluate_many, plan


def evaluate(
    demand: Law,
    order_up_to: int,
    review: int,
    lead_time: int,
    *,
    order_size: float | None = None,
    max_states: int = ONE_ITEM_STATES,
) -> Evaluation[float, bool]:
    """Every measure of the policy that orders up to S every R periods, with lead time L.

    >>> from onhand import Poisson
    >>> result = evaluate(Poisson(1.0), order_up_to=8, review=4, lead_time=2)
    >>> round(result.fill_rate_lost_sales, 6), round(result.fill_rate_teunter, 6)
    (0.938161, 0.921568)
    """
    many = evaluate_many(
        Laws.of([demand]),
        order_up_to,
        review,
        lead_time,
        order_size=order_size,
        max_states=max_states,
        exact=True,
    )
    if math.isnan(many.csl_pi[0]):
        raise ValueError(TOO_LARGE)
    return Evaluation(**{name: column.item() for name, column in vars(many).items()})


def order_up_to(
    demand: Law,
    target: float,
    review: int,
    lead_time: int,
    method: str = "csl_lost_sales",
    *,
    max_states: int = ONE_ITEM_STATES,
) -> int:
    """The smallest level S at which `method` reaches the target.

    >>> from onhand import NegativeBinomial
    >>> order_up_to(NegativeBinomial(mean=1.0, variance=5.0), target=0.95, review=2, lead_time=1)
    13
    """
    found = plan(
        Laws.of([demand]),
        target=target,
        review=review,
        lead_time=lead_time,
        method=method,
        max_states=max_states,
        exact=True,
    )
    if not found.solved[0]:
        raise ValueError(TOO_LARGE)
    return int(found.order_up_to[0])
