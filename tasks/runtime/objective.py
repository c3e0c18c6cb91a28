"""Which policies can plan for the least cost.

This is apart from `costs.py` so that `onhand evaluate` need not import Polars or DuckDB.
"""

from onhand.registry import policy_named
from schemas.errors import UsageError
from schemas.settings import Settings


def require_periodic(settings: Settings) -> None:
    if settings.objective == "cost" and policy_named(settings.policy).continuous:
        raise UsageError(
            f"--objective cost is for the periodic policies, and --policy {settings.policy} checks "
            "stock every period. Use --policy min-max with --review 1, or give a target."
        )
