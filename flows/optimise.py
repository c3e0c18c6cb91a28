"""The flows behind `onhand optimise`."""

from prefect import flow

from flows.recording import recorded_run
from flows.refresh import replan
from schemas.settings import Settings
from schemas.settings.optimising import OptimiseSettings
from tasks.planning.goal import has_goal, keep_goal, with_kept_goal
from tasks.planning.optimise import optimise_levels
from tasks.present.optimise_text import describe_optimisation
from tasks.publish import publish
from tasks.runtime.planned import as_planned, require_plan


@flow(name="onhand-optimise", persist_result=False)
def optimise(warehouse: str, settings: Settings, keep: bool = False) -> str:
    """Publish the levels for one goal over the whole catalogue. `keep` makes them the policy.

    With no goal given or kept, the plan's target is taken as the catalogue's fill rate.
    """
    recorded = _to_record(settings) if keep else settings
    with recorded_run(warehouse, "optimise --keep" if keep else "optimise", recorded) as run:
        require_plan(run)
        if not keep:
            settings = as_planned(run)
        goal = with_kept_goal(run.store, settings)
        if not has_goal(goal):
            goal = goal.model_copy(update={"catalogue_fill_rate": settings.target})
        if keep:
            keep_goal(run, goal)
            replan(run)
        else:
            publish(run, optimise_levels(run, goal))
        run.summary = describe_optimisation(run, goal, kept=keep)
        return run.summary


@flow(name="onhand-drop-optimisation", persist_result=False)
def drop(warehouse: str, settings: Settings) -> str:
    """Forget a kept goal, and plan each item for its own target again."""
    with recorded_run(warehouse, "optimise --drop", _to_record(settings)) as run:
        require_plan(run)
        keep_goal(run, None)
        return replan(run)


def _to_record(settings: Settings) -> Settings:
    """The settings to record for the run. A kept goal is stored apart, for all later runs."""
    return Settings(**settings.model_dump(exclude=set(OptimiseSettings.model_fields)))
