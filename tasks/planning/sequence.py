"""The steps from stored rows to a checked plan, which the refresh flow and `plan_frame` share."""

from tasks.forecast.categorise import rank_by_volume
from tasks.forecast.fit import fit
from tasks.forecast.place_events import place_events
from tasks.history.aggregate import aggregate
from tasks.history.lead_times import set_lead_times
from tasks.history.shelf_lives import short_shelf_lives
from tasks.ingest.load import Loaded
from tasks.planning.checks import Checked, check_combinations, check_results
from tasks.planning.current_levels import Compared, compare_current_levels
from tasks.planning.optimise import choose_levels
from tasks.planning.plan import plan
from tasks.planning.rules import apply_rules, warn_of_idle_settings
from tasks.runtime.step import Run


def plan_stored_demand(run: Run, loaded: Loaded | None = None) -> tuple[Compared, Checked]:
    """Derive every table of the plan from the stored rows. Nothing is committed or published."""
    history = aggregate(run, loaded)
    ranked = rank_by_volume(run, history)
    choices = apply_rules(run, history.period, ranked.periods)
    set_lead_times(run, history)
    warn_of_idle_settings(run, choices)
    run.add_findings(short_shelf_lives(run.store, history.period))
    check_combinations(run)
    placed = place_events(run, history)
    fitted = fit(run, ranked, placed)
    run.before_planning()
    planned = plan(run, fitted, choose_levels(run, fitted))
    return compare_current_levels(run, planned), check_results(run, planned)
