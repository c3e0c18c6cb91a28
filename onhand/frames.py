"""`plan_frame`: the whole pipeline as one call, from a data frame to a data frame."""

import warnings
from importlib import import_module
from typing import Any, TypeVar

from onhand._packages import claim, require_own

Frame = TypeVar("Frame")

_PACKAGES_USED = ("tasks", "schemas", "warehouse")


def plan_frame(
    demand: Frame,
    items: Any = None,
    period: str | None = None,
    review: int | str | None = None,
    lead_time: int | str | None = None,
    target: float | str | None = None,
    **settings: Any,
) -> Frame:
    """The `policy` table that `onhand run` would publish, with no server and no files.

    `demand` and `items` are pandas or Polars data frames with the columns of a demand file and an
    item file. The result is the same kind of frame as `demand`, with one row per item.

    Every other argument is a setting of `onhand run`, named as in the config file, and has that
    command's default if it is None or left out. Further inputs, such as `events`, are frames too.

    An argument of the wrong type or name raises TypeError, and a bad value or unusable data raises
    ValueError. Each of the run's warnings, and each reason for setting rows aside, is issued as a
    UserWarning. Its notes go to the `onhand` logger at the level INFO.

    >>> import polars as pl
    >>> months = [f"2024-{month:02}" for month in range(1, 7)]
    >>> sales = pl.DataFrame({"sku": "A", "date": months, "quantity": [4, 5, 4, 6, 5, 6]})
    >>> plan_frame(sales, review=1, lead_time=1, demand_model="moments")["sku"].to_list()
    ['A']
    """
    # Imported only now, so that `import onhand` loads nothing but the maths.
    require_own(_PACKAGES_USED)
    claim(_PACKAGES_USED)
    plan_in_memory = import_module("tasks.in_memory").plan_in_memory
    named = {"period": period, "review": review, "lead_time": lead_time, "target": target}
    policy, messages = plan_in_memory({"demand": demand, "items": items, **named, **settings})
    for message in messages:
        warnings.warn(message, stacklevel=2)
    return policy
