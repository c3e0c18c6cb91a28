"""Plan again with some things changed, in memory, from what is published.

The steps are those of a run, so the answer is what a run with the same changes would publish.
"""

from dataclasses import dataclass
from pathlib import Path

import polars as pl

from onhand.registry import model_named
from schemas.errors import OnhandError, UsageError
from schemas.scenario import Factor, Scenario
from schemas.settings import Settings
from schemas.settings.rules import describe_where
from schemas.tables.audit import VALIDATION_RESULTS
from schemas.tables.declaration import ITEM_KEY
from schemas.tables.optimisation import KEPT_OPTIMISATION
from schemas.units import Period
from tasks.forecast.coming import periods_ahead
from tasks.forecast.fit import Fitted, fit_items, learn_from_catalogue
from tasks.history.shelf_lives import short_shelf_lives
from tasks.planning.changed_inputs import (
    change_demand,
    change_settings,
    keep_only,
    with_whole_echelons,
)
from tasks.planning.goal import has_goal, with_kept_goal
from tasks.planning.optimise import choose_levels
from tasks.planning.plan import plan
from tasks.planning.selection import Selector
from tasks.runtime import combinations
from tasks.runtime.batch import whole_periods
from tasks.runtime.findings import counted
from tasks.runtime.planned import plan_with_demand
from tasks.runtime.step import Run, thread_count
from warehouse.plan_inputs import open_plan_inputs
from warehouse.published import open_published


@dataclass(frozen=True)
class Figures:
    """Totals over the chosen items, counted as in a run's summary. None means not known."""

    items: int
    units: float  # on hand, on average
    stock_value: float | None  # of those units, for the items with a unit cost
    csl: float | None  # the mean over items
    fill_rate: float | None  # the share of all units
    level_units: int
    expected_cost: float | None  # per period
    waste: float  # the units that expire in a period
    waste_value: float | None
    approximate_items: int
    items_without_cost: int


@dataclass(frozen=True)
class Answer:
    scenario: Scenario
    period: Period
    catalogue_items: int
    now: Figures
    then: Figures
    #: A row for each chosen item, with each figure and its `_then`. The largest change is first.
    items: pl.DataFrame
    #: The items that `scenario.rule` would not reach in full, as the input files come first.
    beyond_rule: int
    warnings: list[str]


def what_if(published: Path, scenario: Scenario) -> Answer:
    """`published` is a warehouse's folder of that name. Nothing is written, and no lock taken."""
    # The link is followed once, because a refresh may move it at any moment.
    folder = published.resolve() if published.exists() else published
    with open_published(folder) as database:
        planned = plan_with_demand(database)
    settings, period = Settings(**planned["settings"]), planned["period"]
    with open_plan_inputs(folder, planned, thread_count(settings)) as store:
        run = Run(planned["run_id"], store, with_kept_goal(store, settings))
        store.empty(KEPT_OPTIMISATION)
        chosen, warnings = _choose(run, scenario)
        warnings += _check_combinations(run, scenario)
        beyond_rule = _with_own_settings(run, scenario, chosen)
        affected = with_whole_echelons(store, chosen)
        if others := affected.height - chosen.height:
            more = counted(others, "more item")
            warnings.append(f"A centre and its stores are planned together, so this adds {more}.")
        now = then = store.frame("what_if_items", chosen=affected)
        if scenario.settings or scenario.demand:
            warnings += change_settings(run, period, scenario, chosen)
            if scenario.review is not None:
                warnings += [one.message for one in short_shelf_lives(store, period) if one.message]
            then = _plan_again(run, scenario, chosen, affected)
        if scenario.stock_value is not None:
            alone = now.filter(~pl.col("has_centre"))
            if alone.is_empty():
                raise UsageError("--stock-value covers only items with no centre. Choose some.")
            then = then.update(_plan_for_value(run, scenario, alone), ITEM_KEY, include_nulls=True)
            warnings += _about_the_budget(alone)
        warnings += store.read(VALIDATION_RESULTS).filter(outcome="warning")["message"].to_list()
    if unsolved := then.filter(status="unsolved").height:
        warnings.append(f"The totals leave out {counted(unsolved, 'item')} beyond the limits.")
    figures, items = (_figures(now), _figures(then)), _side_by_side(now, then)
    warnings = list(dict.fromkeys(warnings))
    return Answer(scenario, period, planned["items"], *figures, items, beyond_rule, warnings)


def _choose(run: Run, scenario: Scenario) -> tuple[pl.DataFrame, list[str]]:
    """The keys of the chosen items, and a warning for any value that no item has."""
    choice = Selector(run.store).choose(scenario.where)
    if not choice.is_chosen.any():
        where = describe_where(scenario.where)
        raise UsageError(f"--where {where} chooses no item. {choice.why_empty}")
    items = run.store.run_text("SELECT sku, location FROM items ORDER BY item_no")
    return items.filter(choice.is_chosen), choice.absent


def _check_combinations(run: Run, scenario: Scenario) -> list[str]:
    """The warnings that the scenario adds to those of the plan."""
    features = {
        combinations.WHAT_IF_TARGET: scenario.target,
        combinations.WHAT_IF_STOCK_VALUE: scenario.stock_value,
        combinations.flag("review"): scenario.review,
    }
    used = [feature for feature, given in features.items() if given is not None]
    combinations.refuse_combinations(run.settings, run.store, *used)
    known = combinations.combination_warnings(run.settings, run.store)
    found = combinations.combination_warnings(run.settings, run.store, *used)
    return [warning for warning in found if warning not in known]


def _with_own_settings(run: Run, scenario: Scenario, chosen: pl.DataFrame) -> int:
    own = [f"{name}_source NOT IN ('settings', 'rule')" for name in scenario.settings]
    query = "SELECT count(*) FROM items SEMI JOIN chosen USING (sku, location) WHERE "
    return run.store.run_text(query + " OR ".join(["false", *own]), chosen=chosen).item()


def _plan_again(
    run: Run, scenario: Scenario, chosen: pl.DataFrame, affected: pl.DataFrame
) -> pl.DataFrame:
    store, name = run.store, run.settings.demand_model
    # Under any model, the events that a distribution allows for are those within R + L.
    refits = scenario.lead_time is not None or scenario.review is not None
    refits |= scenario.target is not None and model_named(name).depends_on_target
    model = learn_from_catalogue(run, whole_periods(store)) if refits else None
    ahead = periods_ahead(store)
    if not has_goal(run.settings):  # a goal ties each item's level to all the others
        keep_only(store, affected)
    if model:
        store.run_text(
            "INSERT INTO volume_classes BY NAME "
            "SELECT item_no, volume_class, value_class FROM demand_profile"
        )
        fit_items(run, model, ahead)
    if scenario.demand:
        change_demand(run, scenario.demand, chosen)
    return _planned(run, affected)


def _plan_for_value(run: Run, scenario: Scenario, now: pl.DataFrame) -> pl.DataFrame:
    """The best service for the stock value. With no costs at all, every unit counts as 1."""
    priced = now.filter(pl.col("unit_cost") > 0)
    value = priced["stock_value"].sum() if priced.height else now["units"].sum()
    asked, chosen = scenario.stock_value, (priced if priced.height else now).select(ITEM_KEY)
    keep_only(run.store, chosen)
    if scenario.target is None:
        run.store.run_text("UPDATE items SET own_target = NULL")
    budget = float(value) * asked.times if isinstance(asked, Factor) else asked
    settings = run.settings.without_goal().model_copy(update={"stock_budget": budget})
    try:
        return _planned(Run(run.id, run.store, settings), chosen)
    except OnhandError as error:
        raise UsageError(str(error).replace("--stock-budget", "--stock-value")) from None


def _about_the_budget(now: pl.DataFrame) -> list[str]:
    priced = now.filter(pl.col("unit_cost") > 0).height
    if not priced:
        return ["No item has a unit_cost, so --stock-value counts every unit as 1."]
    others = counted(now.height - priced, "item")
    return [f"--stock-value leaves out {others} with no cost."] if priced < now.height else []


def _planned(run: Run, chosen: pl.DataFrame) -> pl.DataFrame:
    fitted = Fitted(run.settings.demand_model)
    run.store.empty(VALIDATION_RESULTS)
    plan(run, fitted, choose_levels(run, fitted))
    return run.store.frame("what_if_items", chosen=chosen)


def _figures(items: pl.DataFrame) -> Figures:
    def if_known(name: str) -> pl.Expr:
        return pl.when(pl.col(name).count() > 0).then(pl.sum(name))

    served = pl.col("fill_rate") * pl.col("demand")
    totals = items.select(
        pl.sum("units", "level_units", "waste"),
        pl.mean("csl"),
        *map(if_known, ("stock_value", "expected_cost", "waste_value")),
        items=pl.len(),
        fill_rate=served.sum() / pl.col("demand").filter(served.is_not_null()).sum(),
        approximate_items=(pl.col("calculation") == "approximate").sum(),
        items_without_cost=((pl.col("units") > 0) & pl.col("unit_cost").is_null()).sum(),
    )
    return Figures(**totals.fill_nan(None).row(0, named=True))


def _side_by_side(now: pl.DataFrame, then: pl.DataFrame) -> pl.DataFrame:
    both = now.join(then.drop("description", "unit_cost"), ITEM_KEY, suffix="_then")
    moves = [(pl.col(f"{name}_then") - pl.col(name)).abs() for name in ("stock_value", "units")]
    return both.sort(*moves, *ITEM_KEY, descending=[True, True, False, False], nulls_last=True)
