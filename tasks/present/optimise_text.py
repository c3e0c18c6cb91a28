"""The lines that end an optimisation."""

from collections.abc import Iterator
from typing import Any

from schemas.settings import Settings, flag_of
from schemas.settings.optimising import OptimiseSettings
from schemas.tables.optimisation import OPTIMISATION_CURVE
from tasks.present.figures import amount, as_asked, money, percent
from tasks.present.terminal import Line, labelled, shown, text_table
from tasks.runtime.combinations import combination_warnings
from tasks.runtime.findings import counted
from tasks.runtime.step import Run

_POINTS = {"own_targets": "A target for each item", "chosen": "Optimised"}


def describe_optimisation(run: Run, settings: Settings, *, kept: bool) -> str:
    points = {row["point"]: row for row in run.store.read(OPTIMISATION_CURVE).to_dicts()}
    goal = labelled([("Goal", _goal(settings))])
    if not points:
        return f"{goal}\nNo item has demand, so there is nothing to optimise."
    rows = [{"Levels": label, **_figures(points[point])} for point, label in _POINTS.items()]
    if kept:
        policy = (
            "These levels are the policy, now and in later runs, until `onhand optimise --drop`."
        )
    else:
        given = settings.model_dump(
            include=set(OptimiseSettings.model_fields), exclude_defaults=True
        )
        flags = " ".join(f"{flag_of(name)} {value}" for name, value in given.items())
        policy = f"unchanged. To plan and order by this goal, repeat with: {flags} --keep"
    tail = [
        *_caveats(run.store.row("optimised_counts")),
        *(("Warning", text) for text in combination_warnings(settings, run.store)),
        ("Policy", policy),
        (
            "Results",
            f"optimised_levels and optimisation_curve in {shown(run.store.layout.published)}",
        ),
    ]
    return "\n\n".join([goal, text_table(rows), labelled(tail)])


def _goal(settings: Settings) -> str:
    fill_rate = f"{settings.weighting} fill rate"
    if settings.catalogue_csl is not None:
        text = f"the least stock for a CSL of {as_asked(settings.catalogue_csl)} over all cycles"
    elif settings.catalogue_fill_rate is None:
        text = f"the best {fill_rate} for stock worth {settings.stock_budget:,.2f}"
    else:
        text = f"the least stock for a {fill_rate} of {as_asked(settings.catalogue_fill_rate)}"
    floors = {"fill rate": settings.min_fill_rate, "CSL": settings.min_csl}
    least = [f"; each item's {name} at least {as_asked(v)}" for name, v in floors.items() if v]
    return "".join([text, *least, "; if demand behaves as forecast"])


def _figures(point: dict[str, Any]) -> dict[str, str]:
    return {
        "Stock value": money(point["stock_value"]),
        "Units on hand": amount(point["on_hand"]),
        "CSL": percent(point["csl"]),
        "Volume fill rate": percent(point["volume_fill_rate"]),
        "Value fill rate": percent(point["value_fill_rate"]),
    }


def _caveats(counts: dict[str, Any]) -> Iterator[Line]:
    if counts["poorly_served"]:
        yield (
            "Trade-off",
            "cheap, steady items are favoured. The fill rate is under 50% for "
            f"{counted(counts['poorly_served'], 'item')}, {counts['unstocked']:,} of them not "
            "stocked at all. --min-fill-rate sets a floor.",
        )
    if counts["no_costs"]:
        yield "Costs", "no item has a unit_cost, so every unit counts as 1"
    elif counts["at_median"]:
        items = counted(counts["at_median"], "item")
        yield "Costs", f"missing or 0 for {items}; the median cost, {counts['median']:g}, is used"
    if counts["approximate"]:
        yield "Note", f"figures are approximate for {counted(counts['approximate'], 'item')}"
    if counts["unsolved"]:
        yield "Left out", f"{counted(counts['unsolved'], 'item')} beyond the limits"
