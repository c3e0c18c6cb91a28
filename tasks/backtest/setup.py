"""What the batches of one backtest share, and how a batch becomes a replay."""

from functools import partial

import numpy as np

from onhand._compiler import Bools, Ints
from onhand.backtest.replay import Replay
from onhand.forecast.model import MOST_COMING, DemandModel, History
from onhand.forecast.promotions import Promotions
from onhand.registry import POLICIES, policy_named
from schemas.units import DAYS_IN, Period
from tasks.backtest.extent import Extent
from tasks.backtest.rules import with_settings
from tasks.forecast.coming import periods_ahead
from tasks.forecast.model_inputs import known_history
from tasks.forecast.similar_items import uses_similar_item, with_similar_items
from tasks.forecast.stopped import stopped_before
from tasks.ordering.decision_day import YEAR_DAYS
from tasks.ordering.schedule import Timeline, schedule_of
from tasks.runtime.batch import Batch, whole_periods
from tasks.runtime.combinations import LEVEL_BOUNDS
from tasks.runtime.costs import has_costs
from tasks.runtime.step import Run
from tasks.runtime.terms import buying_rules_of, terms_of


class BacktestSetup:
    """What the batches of one backtest share. It is not a dataclass, as Prefect inspects those."""

    def __init__(
        self,
        run: Run,
        period: Period,
        targets: list[float],
        promotions: Promotions,
        extent: Extent | None = None,
    ) -> None:
        self.extent = extent or Extent.full(whole_periods(run.store))
        self.promotions = promotions
        self.run_id, self.settings, self.period = run.id, run.settings, period
        query = "SELECT DISTINCT coalesce(own_target, $target) AS target FROM items"
        self.own_targets = run.store.run_text(query, target=run.settings.target)["target"].to_list()
        # The run's goal is one number only if it is a target, and every item has the same.
        is_one = len(self.own_targets) == 1 and run.settings.objective == "service"
        self.run_target = self.own_targets[0] if is_one else None
        self.other_targets = sorted(set(targets) - {self.run_target})
        self.models: dict[str, DemandModel] = {}
        self.periods_kept = periods_ahead(run.store).kept
        self.compared: list[str] = []
        if has_costs(run.store, run.settings) or policy_named(run.settings.policy).looks_ahead:
            self.compared = [name for name in POLICIES if not policy_named(name).continuous]
        if run.store.has_rows(f"items WHERE {LEVEL_BOUNDS.in_items}"):
            self.compared = [name for name in self.compared if not policy_named(name).looks_ahead]

    def apply_settings(self, batch: Batch) -> None:
        batch.items = with_settings(batch.items, self.settings, self.period)

    def replay_of(self, batch: Batch, rows: Ints | Bools) -> Replay:
        """Some items of a batch, with all that a live plan is told about them."""
        items = batch.items[np.arange(batch.items.height)[rows]]
        schedule, start = None, self.extent.start
        if batch.calendar:
            first_day = batch.calendar.starts(start + 1)[start].item()
            periods = batch.periods - start + MOST_COMING
            timeline = Timeline(first_day, self.period, periods)
            schedule = schedule_of(items, timeline, self.settings, replayed=True)
        # A top-up and the cover for a long wait look as far ahead as the stored forecast does.
        # So does the price of an order's waste.
        looks_far = items["min_order_value"].count() or schedule
        looks_far = looks_far or (self.settings.objective == "cost" and items["shelf_life"].count())
        ahead = self.periods_kept if looks_far else 0
        history = known_history(batch, ahead, self.promotions).take(rows)
        part = batch.with_items(items)
        return Replay(
            history,
            terms_of(items, self.settings),
            buying_rules_of(items, self.settings),
            None if self.settings.top_up_stopped else stopped_before(history, part),
            partial(_as_new_items, history, part) if items["like"].count() else None,
            round(YEAR_DAYS / DAYS_IN[self.period]),
            schedule and schedule.rounded(np.rint),
            first_period=start,
        )


def _as_new_items(
    history: History, batch: Batch, period: int, items: Ints
) -> tuple[Bools, History]:
    is_new = uses_similar_item(batch, period)[items]
    own = batch.with_items(batch.items[items[is_new]])
    return is_new, with_similar_items(history.take(items[is_new]).before(period), own)
