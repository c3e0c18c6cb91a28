"""Replay the catalogue's own history under each model, and see what was delivered."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

import onhand
from onhand._compiler import Floats
from onhand.backtest.replay import (
    MODELS,
    Replay,
    backtest,
    has_earlier_demand,
    mean_cost,
    replay_start,
    review_periods,
)
from onhand.forecast.model import DemandModel
from onhand.policies.terms import Terms
from onhand.registry import DEMAND_MODELS, POLICIES, policy_named
from schemas.errors import OnhandError
from schemas.tables.backtest import (
    BACKTEST_ITEMS,
    BACKTEST_OPTIMISATION,
    BACKTEST_POLICIES,
    BACKTEST_SUMMARY,
    BACKTEST_SUMS,
)
from schemas.tables.storage import VOLUME_CLASSES
from schemas.units import Period, parse_duration
from tasks.forecast.learn import learned_model, read_sample
from tasks.forecast.model_inputs import known_history
from tasks.runtime.batch import Batch, whole_periods
from tasks.runtime.costs import has_costs, require_costs
from tasks.runtime.findings import counted
from tasks.runtime.parallel import map_batches, store_batches
from tasks.runtime.step import Run, step
from tasks.runtime.terms import terms_of

_PROMISED = {"promised_csl": "cycles", "promised_fill_rate": "units_asked"}  # and their weights
_STATUSES = ("new", "replayed", "no_earlier_demand")
_SEGMENTS = ("pattern", "volume_class", "is_new")


class Trial:
    """What the batches of one backtest share. Not a dataclass: Prefect would walk through it."""

    def __init__(self, run: Run, period: Period, targets: list[float]) -> None:
        self.run_id, self.settings, self.period = run.id, run.settings, period
        query = "SELECT DISTINCT coalesce(own_target, $target) AS target FROM items"
        self.own_targets = run.store.run_text(query, target=run.settings.target)["target"].to_list()
        # The run's goal is one number only if it is a target, and every item has the same.
        is_one = len(self.own_targets) == 1 and run.settings.objective == "service"
        self.run_target = self.own_targets[0] if is_one else None
        self.other_targets = sorted(set(targets) - {self.run_target})
        self.models: dict[str, DemandModel] = {}
        self.compared: list[str] = []
        if has_costs(run.store, run.settings) or policy_named(run.settings.policy).looks_ahead:
            self.compared = [name for name in POLICIES if not policy_named(name).continuous]

    def apply_settings(self, batch: Batch) -> None:
        """The backtest's own settings stand in for the plan's, wherever the item file is silent."""
        review, lead_time = (
            parse_duration(time).periods(self.period)
            for time in (self.settings.review, self.settings.lead_time)
        )
        batch.items = batch.items.with_columns(
            review=pl.col("own_review").fill_null(review).clip(1),
            lead_time=pl.col("own_lead_time").fill_null(lead_time),
            target=pl.col("own_target").fill_null(self.settings.target),
        )

    def terms_of(self, items: pl.DataFrame) -> Terms:
        """Where policies are compared, every replay rounds its orders, so that all are alike."""
        return replace(terms_of(items, self.settings), rounds_orders=bool(self.compared))


@dataclass(frozen=True)
class Replayed:
    """The backtest's tables are filled."""

    period: Period


@step("Calibrating on earlier periods")
def prepare_trial(run: Run, period: Period, targets: list[float]) -> Trial:
    require_costs(run.store, run.settings)
    periods, trial = whole_periods(run.store), Trial(run, period, targets)
    start = replay_start(periods)
    sample = read_sample(run.store, start)
    if sample.items.is_empty():
        raise OnhandError(
            f"A backtest plans from the first half of the history, and no item has demand in the "
            f"first {start:,} of its {counted(periods, period)}. Load a longer history."
        )
    trial.apply_settings(sample)
    timings = Batch(run.store.frame("item_timings"), None, periods)
    trial.apply_settings(timings)
    origins = [due for due, _ in review_periods(periods, trial.terms_of(timings.items))]
    asked = [*trial.own_targets, *trial.other_targets]
    for name in DEMAND_MODELS:
        trial.models[name] = learned_model(name, sample, run.settings, asked, origins)
    return trial


@step("Replaying")
def replay_models(run: Run, trial: Trial) -> Replayed:
    store, periods = run.store, whole_periods(run.store)
    start = replay_start(periods)
    store.rebuild(VOLUME_CLASSES, before=start)
    results = map_batches(run, replay_batch, trial, joined=(VOLUME_CLASSES,), history=True)
    store_batches(run, (BACKTEST_ITEMS, BACKTEST_SUMS, BACKTEST_OPTIMISATION), results)
    if store.run_text("FROM backtest_sums WHERE NOT is_new LIMIT 1").is_empty():
        raise OnhandError(
            f"The replay covers the last {counted(periods - start, trial.period)}, and no item was "
            "observed for a whole cycle of that, after any warm-up. Load a longer history, or give "
            "a shorter --review or --lead-time."
        )
    store.rebuild(
        BACKTEST_SUMMARY,
        measure=run.settings.measure,
        start=start,
        periods=periods - start,
        run_id=run.id,
    )
    store.rebuild(BACKTEST_POLICIES, run_id=run.id)
    store.empty(BACKTEST_SUMS)
    return Replayed(trial.period)


def replay_batch(batch: Batch, trial: Trial) -> dict[str, pl.DataFrame]:
    trial.apply_settings(batch)
    history = known_history(batch)
    pattern = onhand.profile(history.units[:, : replay_start(history.periods)]).pattern
    is_new, included = ~has_earlier_demand(history.units), np.any(history.units > 0, axis=1)
    items = batch.items.with_columns(pattern=pl.Series(pattern), is_new=is_new, run_id=trial.run_id)
    terms = trial.terms_of(items)
    if terms.by_cost:
        items = items.with_columns(target=pl.Series(terms.service_floor, nan_to_null=True))
    left_out = items.filter(~included).with_columns(status=pl.lit("no_earlier_demand"))
    rows = [left_out.with_columns(model=pl.lit(model)) for model in MODELS]
    sums = []
    replay = Replay(history.take(included), terms.take(included))
    for policy, model, column, outcome in _outcomes(trial, items.filter(included), replay):
        if column == 0 and policy is None:
            rows.append(outcome.with_columns(model=pl.lit(model)))
        target = [trial.run_target, *trial.other_targets][column]
        sums.append(
            totals(outcome, *_SEGMENTS).with_columns(
                policy=pl.lit(policy, pl.String),
                model=pl.lit(model),
                target=pl.lit(target, pl.Float64),
                is_run_target=column == 0,
            )
        )
    published = [column.name for column in BACKTEST_ITEMS.columns]
    per_item = pl.concat(rows, how="diagonal").sort("item_no", maintain_order=True)
    results = {BACKTEST_ITEMS.name: per_item.select(c for c in published if c in per_item.columns)}
    return results | ({BACKTEST_SUMS.name: pl.concat(sums)} if sums else {})


def _outcomes(
    trial: Trial, items: pl.DataFrame, replay: Replay
) -> Iterator[tuple[str | None, str, int, pl.DataFrame]]:
    """The items with what they were delivered: by each model and column of targets under the
    run's policy, and then by each policy that is compared, which only those name."""
    if items.is_empty():
        return

    def outcomes(replay: Replay, model: str, targets: Floats) -> Iterator[pl.DataFrame]:
        for found in backtest(replay, model, targets, trial.models):
            promises = {n: pl.Series(getattr(found, n), nan_to_null=True) for n in _PROMISED}
            yield delivered(items, found, replay.terms).with_columns(**promises)

    targets = np.column_stack(
        (replay.terms.target, np.tile(trial.other_targets, (items.height, 1)))
    )
    own, planned_by = trial.settings.policy, trial.settings.demand_model
    for model in MODELS:
        for column, outcome in enumerate(outcomes(replay, model, targets)):
            yield None, model, column, outcome
            if column == 0 and model == planned_by and own in trial.compared:
                yield own, model, column, outcome
    for name in (name for name in trial.compared if name != own):
        other = Replay(replay.history, replace(replay.terms, policy=policy_named(name)))
        yield name, planned_by, 0, next(outcomes(other, planned_by, targets[:, :1]))


def delivered(items: pl.DataFrame, found: onhand.Simulation, terms: Terms) -> pl.DataFrame:
    """The items with the columns of `backtest_items` that a simulation fills."""
    figures = {
        "cycles": found.cycles,
        "served_cycles": found.served_cycles,
        "units_asked": found.units_asked,
        "units_served": found.units_served,
        "delivered_csl": found.csl,
        "delivered_fill_rate": found.fill_rate,
        "mean_on_hand": found.mean_on_hand,
        "mean_stock_value": found.mean_on_hand * items["unit_cost"].to_numpy(),
        "orders_placed": found.orders_placed,
        "mean_cost": mean_cost(found, terms),
    }
    observed, is_new = found.periods > 0, items["is_new"].to_numpy()
    return items.with_columns(
        status=pl.Series(np.select([observed & is_new, observed, is_new], _STATUSES, "too_short")),
        **{
            name: pl.Series(np.where(observed, values, np.nan), nan_to_null=True)
            for name, values in figures.items()
        },
    )


def totals(outcome: pl.DataFrame, *groups: str) -> pl.DataFrame:
    """The figures of `backtest_sums`, over the items that were replayed."""

    def total(figure: pl.Expr) -> pl.Expr:
        # Multiples of a power of two add up exactly, so that batches leave no trace in a sum.
        exact = ((figure * 2**20).round() / 2**20).sum()
        return pl.when(figure.count() > 0).then(exact)

    plain = ("cycles", "served_cycles", "units_asked", "units_served", "mean_on_hand")
    return (
        outcome.drop_nulls("cycles")
        .group_by(*groups)
        .agg(
            *(
                total(pl.col(name)).alias(name)
                for name in (*plain, "mean_stock_value", "orders_placed", "mean_cost")
            ),
            *(
                total(pl.col(promise) * pl.col(weight)).alias(f"promised_{weight}")
                for promise, weight in _PROMISED.items()
                if promise in outcome.columns
            ),
            items=pl.len(),
            value_asked=total(pl.col("units_asked") * pl.col("unit_cost")),
            value_served=total(pl.col("units_served") * pl.col("unit_cost")),
        )
    )
