"""The plan that a backtest or an optimisation starts from."""

from typing import Any

from schemas.errors import OnhandError
from tasks.runtime.step import Run
from warehouse.runs import last_plan


def require_plan(run: Run) -> dict[str, Any]:
    """The last plan's row of `runs`."""
    plan = last_plan(run.store)
    if plan is None or not plan["items"]:
        raise OnhandError(
            f"There is no demand in {run.store.layout.root}. Start with `onhand run FILE`."
        )
    return plan
