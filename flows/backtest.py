"""The flow behind `onhand backtest`."""

from pathlib import Path
from typing import Literal

from prefect import flow

from flows.recording import recorded_run
from schemas.settings import DEFAULT_WAREHOUSE, Settings
from schemas.settings.optimising import BACKTEST_TARGETS
from tasks.backtest.extent import choose_extent
from tasks.backtest.optimise import replay_optimisation
from tasks.backtest.replay import prepare_backtest, replay_models
from tasks.backtest.rules import rules_at_replay_start
from tasks.present.backtest_text import describe_backtest
from tasks.present.terminal import labelled
from tasks.publish import publish
from tasks.runtime.combinations import GOAL, REPLAYED_GOAL, refuse_combinations
from tasks.runtime.planned import require_plan
from warehouse.published import last_settings


@flow(name="onhand-backtest", persist_result=False)
def backtest(
    warehouse: str = DEFAULT_WAREHOUSE,
    settings: Settings | None = None,
    targets: tuple[float, ...] = BACKTEST_TARGETS,
    optimise: bool = False,
    promotions: Literal["known", "unknown"] | None = None,
    full: bool = False,
) -> str:
    """Replay the stored history and publish what each model delivered. The plan is left as it is.

    With no `settings`, those of the last plan apply. `targets` are tried besides the plan's own.
    `optimise` also replays one target for the whole catalogue. `promotions` says whether the
    replay is told of them in advance; by default it is told what the live plan is. `full` replays
    every item over the later half, even of a long history.
    """
    settings = settings or Settings(**last_settings(Path(warehouse)))
    with recorded_run(warehouse, "backtest", settings) as run:
        period = require_plan(run)["period"]
        extent = choose_extent(run, period, full=full)
        with rules_at_replay_start(run, extent.start) as warnings:
            refuse_combinations(
                run.settings.without_goal(), run.store, *[GOAL, REPLAYED_GOAL] * optimise
            )
            setup = prepare_backtest(run, period, list(targets), promotions, extent)
            replayed = replay_models(run, setup)
            if optimise:
                replayed = replay_optimisation(run, setup, replayed)
            run.summary = describe_backtest(run, replayed)
        if warnings:
            run.summary += "\n" + labelled([("Warning", text) for text in warnings])
        publish(run, replayed)
        return run.summary
