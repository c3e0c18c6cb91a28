"""Replay the catalogue's own history under each model, and see what was delivered."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

import onhand
from onhand._compiler import Floats
from onhand.backtest.planning import MODELS, backtest
from onhand.backtest.replay import Replay, has_earlier_demand, review_periods
from onhand.backtest.scoring import Delivered, mean_cost
from onhand.forecast.promotions import Promotions
from onhand.policies.terms import Terms
from onhand.registry import DEMAND_MODELS, policy_named
from schemas.errors import OnhandError
from schemas.tables.backtest import (
    BACKTEST_ITEMS,
    BACKTEST_OPTIMISATION,
    BACKTEST_POLICIES,
    BACKTEST_SUMMARY,
    BACKTEST_SUMS,
)
from schemas.tables.network import BACKTEST_NETWORK, NETWORK_SUMS
from schemas.tables.storage import VOLUME_CLASSES
from schemas.units import Period
from tasks.backtest.centres import as_replayed, with_network
from tasks.backtest.extent import Extent
from tasks.backtest.rules import with_settings
from tasks.backtest.setup import BacktestSetup
from tasks.forecast.learn import learned_model, read_sample
from tasks.runtime.batch import Batch
from tasks.runtime.costs import require_costs
from tasks.runtime.findings import counted
from tasks.runtime.network import has_centres, network_of
from tasks.runtime.parallel import map_batches, store_batches
from tasks.runtime.step import Run, step
from tasks.runtime.terms import terms_of

_PROMISED = {"promised_csl": "cycles", "promised_fill_rate": "units_asked"}  # and their weights
_SIMULATED = (
    "cycles", "served_cycles", "units_asked", "units_served", "mean_on_hand", "orders_placed",
    "units_wasted", "units_bought",
)  # fmt: skip
_STATUSES = ("new", "replayed", "no_earlier_demand")
_SEGMENTS = ("pattern", "volume_class", "is_new")
_SEPARATE = "separate"
_WITH_ORDER_DAYS = "items WHERE order_days IS NOT NULL OR next_order_date IS NOT NULL"
_EFFICIENT_BATCH = 2_000  # items. A batch pays a fixed cost at every review


@dataclass(frozen=True)
class Replayed:
    """The backtest's tables are filled."""

    period: Period
    promotions: Promotions
    extent: Extent


@step("Calibrating on earlier periods")
def prepare_backtest(
    run: Run,
    period: Period,
    targets: list[float],
    promotions: Promotions = None,
    extent: Extent | None = None,
) -> BacktestSetup:
    require_costs(run.store, run.settings)
    setup = BacktestSetup(run, period, targets, promotions, extent)
    periods, start = setup.extent.history, setup.extent.start
    sample = read_sample(run.store, start)
    if sample.items.is_empty():
        raise OnhandError(
            "A backtest plans from the history before its replay, and no item has demand in the "
            f"first {start:,} of its {counted(periods, period)}. Load a longer history."
        )
    setup.apply_settings(sample)
    timings = with_settings(run.store.frame("item_timings"), run.settings, period)
    origins = [due for due, _ in review_periods(start, periods, terms_of(timings, run.settings))]
    if has_centres(run.store) or run.store.has_rows(_WITH_ORDER_DAYS):
        origins = list(range(start, periods))  # their reviews may fall in any period
    asked = [*setup.own_targets, *setup.other_targets]
    for name in DEMAND_MODELS:
        setup.models[name] = learned_model(name, sample, run.settings, asked, origins, promotions)
    return setup


@step("Replaying")
def replay_models(run: Run, setup: BacktestSetup) -> Replayed:
    store, extent = run.store, setup.extent
    store.rebuild(VOLUME_CLASSES, before=extent.start)
    results = map_batches(
        run,
        replay_batch,
        setup,
        joined=(VOLUME_CLASSES,),
        history=True,
        by_supplier=True,
        efficient_size=_EFFICIENT_BATCH,
    )
    store_batches(
        run, (BACKTEST_ITEMS, BACKTEST_SUMS, NETWORK_SUMS, BACKTEST_OPTIMISATION), results
    )
    if not store.has_rows("backtest_sums WHERE NOT is_new"):
        raise OnhandError(
            f"The replay covers the last {counted(extent.periods, setup.period)}, and no item was "
            "observed for a whole cycle of that, after any warm-up. Load a longer history, or give "
            "a shorter --review or --lead-time."
        )
    store.rebuild(
        BACKTEST_SUMMARY,
        measure=run.settings.measure,
        start=extent.start,
        periods=extent.periods,
        sampled_from=extent.sampled_from,
        run_id=run.id,
    )
    store.rebuild(BACKTEST_POLICIES, run_id=run.id)
    store.rebuild(BACKTEST_NETWORK, measure=run.settings.measure, run_id=run.id)
    store.empty(BACKTEST_SUMS, NETWORK_SUMS)
    return Replayed(setup.period, setup.promotions, extent)


def replay_batch(batch: Batch, setup: BacktestSetup) -> dict[str, pl.DataFrame]:
    setup.apply_settings(batch)
    start, network = setup.extent.start, network_of(batch.items)
    units, active = as_replayed(network, batch.history(), batch.items["active"].to_numpy())
    pattern = onhand.profile(units[:, :start]).pattern
    is_new = ~has_earlier_demand(units, start)
    sold = np.any(units > 0, axis=1)
    included = active & sold & setup.extent.includes(batch.items)
    items = batch.items.with_columns(pattern=pl.Series(pattern), is_new=is_new, run_id=setup.run_id)
    if setup.settings.objective == "cost":
        floor = terms_of(items, setup.settings).service_floor
        items = items.with_columns(target=pl.Series(floor, nan_to_null=True))
    why = np.select([~active, ~sold], ["inactive", "no_earlier_demand"], "not_sampled")
    left_out = items.with_columns(status=pl.Series(why)).filter(~included)
    rows = [left_out.with_columns(model=pl.lit(model)) for model in MODELS]
    sums: dict[str, list[pl.DataFrame]] = defaultdict(list)
    items = items.filter(included)
    replay = with_network(setup.replay_of(batch, included), items, setup.periods_kept)
    for policy, model, column, outcome in _outcomes(setup, items, replay):
        if column == 0 and policy is None:
            rows.append(outcome.with_columns(model=pl.lit(model)))
        labels = {
            "model": pl.lit(model),
            "target": pl.lit([setup.run_target, *setup.other_targets][column], pl.Float64),
            "is_run_target": pl.lit(column == 0),
        }
        if policy != _SEPARATE:
            own = totals(outcome, *_SEGMENTS)
            sums[BACKTEST_SUMS.name].append(
                own.with_columns(policy=pl.lit(policy, pl.String), **labels)
            )
        if replay.network and model == setup.settings.demand_model and policy in (None, _SEPARATE):
            own = totals(outcome.filter(replay.network.is_member), "is_new", "is_centre")
            sums[NETWORK_SUMS.name].append(
                own.with_columns(rule=pl.lit(policy or "joint"), **labels)
            )
    published = [column.name for column in BACKTEST_ITEMS.columns]
    per_item = pl.concat(rows, how="diagonal").sort("item_no", maintain_order=True)
    results = {BACKTEST_ITEMS.name: per_item.select(c for c in published if c in per_item.columns)}
    return results | {name: pl.concat(parts) for name, parts in sums.items()}


def _outcomes(
    setup: BacktestSetup, items: pl.DataFrame, replay: Replay
) -> Iterator[tuple[str | None, str, int, pl.DataFrame]]:
    """Yield (policy, model, column of targets, the items with their results).

    The policy is None for the run's own policy, and is named in the rows that compare policies.
    It is `_SEPARATE` for the rival that plans a centre apart from its stores.
    """
    if items.is_empty():
        return

    def outcomes(
        items: pl.DataFrame, replay: Replay, model: str, targets: Floats, joint: bool = True
    ) -> Iterator[pl.DataFrame]:
        as_live = model == setup.settings.demand_model
        for found in backtest(replay, model, targets, setup.models, as_live=as_live, joint=joint):
            yield delivered(items, found, replay.terms)

    targets = np.column_stack(
        (replay.terms.target, np.tile(setup.other_targets, (items.height, 1)))
    )
    own, planned_by = setup.settings.policy, setup.settings.demand_model
    # No other policy works with a centre, so policies are compared on the items that have none.
    alone = np.flatnonzero(~replay.network.is_member) if replay.network else np.arange(items.height)
    compared = setup.compared if len(alone) else []
    for model in MODELS:
        for column, outcome in enumerate(outcomes(items, replay, model, targets)):
            yield None, model, column, outcome
            if column == 0 and model == planned_by and own in compared:
                yield own, model, column, outcome[alone]
    if replay.network:
        for column, outcome in enumerate(outcomes(items, replay, planned_by, targets, joint=False)):
            yield _SEPARATE, planned_by, column, outcome
        replay = replace(replay.take(alone), network=None)
    for name in (name for name in compared if name != own):
        other = replace(replay, terms=replace(replay.terms, policy=policy_named(name)))
        found = outcomes(items[alone], other, planned_by, targets[alone, :1])
        yield name, planned_by, 0, next(found)


def delivered(items: pl.DataFrame, found: Delivered, terms: Terms) -> pl.DataFrame:
    """The items with the columns of `backtest_items` that a simulation fills."""
    figures = {name: getattr(found, name) for name in (*_SIMULATED, *_PROMISED)} | {
        "delivered_csl": found.csl,
        "delivered_fill_rate": found.fill_rate,
        "mean_stock_value": found.mean_on_hand * items["unit_cost"].to_numpy(),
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

    return (
        outcome.drop_nulls("cycles")
        .group_by(*groups)
        .agg(
            *(
                total(pl.col(name)).alias(name)
                for name in (*_SIMULATED, "mean_stock_value", "mean_cost")
            ),
            *(
                total(pl.col(promise) * pl.col(weight)).alias(f"promised_{weight}")
                for promise, weight in _PROMISED.items()
            ),
            items=pl.len(),
            value_asked=total(pl.col("units_asked") * pl.col("unit_cost")),
            value_served=total(pl.col("units_served") * pl.col("unit_cost")),
        )
    )
