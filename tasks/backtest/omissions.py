"""Where a replay differs from what the live plan would have done, in sentences for its summary."""

from collections.abc import Iterator

from onhand.forecast.promotions import Promotions
from schemas.tables.backtest import BACKTEST_OPTIMISATION
from tasks.planning.goal import has_goal, with_kept_goal
from tasks.runtime.combinations import GOAL, combination_warnings
from tasks.runtime.findings import counted
from tasks.runtime.network import has_centres
from tasks.runtime.step import Run


def omissions(run: Run, promotions: Promotions) -> Iterator[str]:
    """Only those that apply to this warehouse."""
    store, settings = run.store, run.settings
    if has_goal(with_kept_goal(store, settings)):
        yield (
            "The plan follows one goal for the whole catalogue, but this table gives each item its "
            "own target. --optimise replays that goal."
        )
    goal = [GOAL] if store.count(BACKTEST_OPTIMISATION) else []
    yield from combination_warnings(with_kept_goal(store, settings), None, *goal)
    counts = store.row("replay_omissions")
    if counts["split_suppliers"]:
        yield (
            f"For {counted(counts['split_suppliers'], 'supplier')} with a minimum, the replay "
            "reviews the items in different periods, as their lead times or review periods differ. "
            "Each period's items must meet the minimum by themselves."
        )
    if counts["with_order_days"]:
        yield (
            f"Today's calendar of {counted(counts['with_order_days'], 'supplier')} is taken to "
            "have held in the past. The replay orders only as a period starts, so each order day "
            "moves to the nearest start, and nothing is ordered off the calendar."
        )
    if counts["learned_lead_times"]:
        yield "Lead times are learned from all the receipts, including those in the replay."
    if counts["fixed_lead_times"]:
        yield (
            f"The lead time varies for {counted(counts['fixed_lead_times'], 'item')}, but the "
            "plan's policy takes it as fixed, and so no replayed order is late."
        )
    if counts["promotions"] and promotions == "known":
        yield (
            "The replay is told of every promotion in advance. A live plan delivers this only if "
            "they are listed in --events before they start."
        )
    if counts["stock_outs"]:
        yield (
            "Demand in a period that was partly out of stock is an estimate, and the replay is "
            "scored on that estimate. A period that was wholly out of stock is not scored."
        )
    if counts["returns"]:
        yield (
            "A return is taken off the earlier sale that it matches, so the replay knows of it "
            "sooner than a live plan did."
        )
    if counts["unobserved"]:
        yield (
            "The weekdays on which you are closed, and any location's silence, are found from the "
            "whole history, so the replay may know of them sooner than a live plan did."
        )
    if has_centres(store):
        yield (
            "With a centre, only the plan's own model and target are planned just as a run plans "
            "them. The others use shorter simulations, and normal and erp plan each level apart. "
            "Any other policies are compared on the items with no centre."
        )
    if counts["lives_under_a_period"]:
        yield (
            f"The shelf life of {counted(counts['lives_under_a_period'], 'item')} is shorter than "
            "a period. The replay takes it as one, and so shows more service and less waste."
        )
    if counts["locations"] > 1:
        yield "The replay makes none of the transfers between locations that `orders` suggests."
