"""Make the changes of a what-if scenario in a copy of a plan's inputs."""

import polars as pl

from onhand.forecast.events import moved_dispersion
from onhand.laws.catalogue import Laws
from schemas.scenario import Factor, Scenario
from schemas.tables.declaration import ITEM_NO
from schemas.units import Period
from tasks.forecast.laws import law_columns
from tasks.history.lead_times import follow_listed_lead_times
from tasks.planning.item_settings import give_setting, reaches_stores, value_of
from tasks.runtime.findings import counted
from tasks.runtime.network import has_centres
from tasks.runtime.step import Run
from tasks.runtime.terms import terms_of
from warehouse.plan_inputs import PLAN_INPUTS
from warehouse.store import Store

_CHOSEN = "FROM items SEMI JOIN chosen USING (sku, location)"


def change_settings(
    run: Run, period: Period, scenario: Scenario, chosen: pl.DataFrame
) -> list[str]:
    """Override the chosen items' own settings. Returns any warnings."""
    store, warnings = run.store, []
    learned = 0 if scenario.lead_time is None else _list_learned_lead_times(store, chosen)
    for name, value in scenario.settings.items():
        present = "given_lead_time" if name == "lead_time" else name
        query = f"SELECT item_no, supplied_from, {present} AS present {_CHOSEN}"
        items = store.run_text(query, chosen=chosen)
        if items["supplied_from"].count() and not reaches_stores(name, scenario.where):
            items = items.filter(pl.col("supplied_from").is_null())
            warnings.append(
                f"The new {name} is the suppliers'. To change that of a centre's shipments, choose "
                "its stores with --where supplied_from=CENTRE."
            )
        if isinstance(value, Factor):
            usual, unit = value_of(name, getattr(run.settings, name), period)
            amount = (pl.col("present").fill_null(usual) * value.times).round(6)
        else:
            given, unit = value_of(name, value, period)
            amount = pl.lit(given)
        rows = items.select("item_no", amount=amount, unit=pl.lit(unit, pl.String))
        give_setting(run, period, name, rows)
    if scenario.lead_time is not None:
        follow_listed_lead_times(run)
    warning = (
        f"The lead time of {counted(learned, 'item')} comes from receipts. The new one has the "
        "same standard deviation, and its mean is rounded up to whole periods."
    )
    return warnings + [warning] * bool(learned)


def _list_learned_lead_times(store: Store, chosen: pl.DataFrame) -> int:
    """Treat the chosen items' lead times from receipts as if the item file had listed them."""
    learned = store.run_text(
        "SELECT item_no, mean, deviation FROM lead_times SEMI JOIN chosen USING (sku, location) "
        "WHERE source <> 'given'",
        chosen=chosen,
    )
    store.run_text(
        "UPDATE items SET given_lead_time = mean, lead_time_sd = deviation, "
        "safety_lead_time = NULL FROM learned WHERE items.item_no = learned.item_no",
        learned=learned,
    )
    store.run_text(
        "DELETE FROM lead_times WHERE item_no IN (SELECT item_no FROM learned)", learned=learned
    )
    return learned.height


def change_demand(run: Run, factor: Factor, chosen: pl.DataFrame) -> None:
    """Move the forecast as an event with that uplift would, if it lasted through every period."""
    rows = run.store.run_text(
        "SELECT item_no, review, lead_time, distribution_mean, distribution_variance "
        f"{_CHOSEN} JOIN demand_profile USING (item_no)",
        chosen=chosen,
    )
    moments = rows["distribution_mean"].to_numpy(), rows["distribution_variance"].to_numpy()
    usual = Laws.from_moments(*moments, poisson_band=0.0)
    horizon = terms_of(rows, run.settings).horizon
    mean = usual.mean * factor.times
    moved = Laws.matching(mean, mean * moved_dispersion(usual, mean, horizon))
    columns = pl.DataFrame(law_columns(moved)).fill_nan(None)
    changes = ", ".join(f"{name} = moved.{name}" for name in columns.columns)
    run.store.run_text(
        f"UPDATE demand_profile SET {changes}, coming_means = [m * $times FOR m IN coming_means], "
        "echelon_dispersion = echelon_dispersion "
        "+ greatest(echelon_dispersion - 1, 0) * greatest($times - 1, 0) "
        "FROM moved WHERE demand_profile.item_no = moved.item_no AND $times <> 1",
        moved=columns.with_columns(rows["item_no"]),
        times=factor.times,
    )


def with_whole_echelons(store: Store, chosen: pl.DataFrame) -> pl.DataFrame:
    """The chosen items, and all that share a centre with one, as their levels are set together."""
    buyer = "sku, coalesce(supplied_from, location)"
    query = f"SELECT sku, location FROM items WHERE ({buyer}) IN (SELECT ({buyer}) {_CHOSEN})"
    return (
        store.run_text(f"{query} ORDER BY item_no", chosen=chosen) if has_centres(store) else chosen
    )


def keep_only(store: Store, chosen: pl.DataFrame) -> None:
    """Drop every other item, and number these from 0, as batches expect."""
    if chosen.height == store.run_text("SELECT count(*) FROM items").item():
        return
    kept = store.run_text(f"SELECT item_no {_CHOSEN} ORDER BY item_no", chosen=chosen)
    kept = kept.with_columns(new_no=pl.int_range(pl.len(), dtype=pl.Int32))
    for table in (table for table in PLAN_INPUTS if ITEM_NO in table.columns):
        store.run_text(
            f"CREATE OR REPLACE TABLE {table.name} AS SELECT old.* REPLACE (new_no AS item_no) "
            f"FROM {table.name} AS old JOIN kept USING (item_no) ORDER BY new_no",
            kept=kept,
        )
        store.run_text(f"DROP VIEW IF EXISTS temp.{table.name}")  # it would hide the new table
