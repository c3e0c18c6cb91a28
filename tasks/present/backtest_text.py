"""The lines that end a backtest."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import polars as pl

from onhand.backtest.planning import MODELS
from onhand.backtest.rivals import RIVALS
from onhand.registry import policy_named
from schemas.tables.backtest import BACKTEST_OPTIMISATION, BACKTEST_POLICIES, BACKTEST_SUMMARY
from schemas.tables.network import BACKTEST_NETWORK
from tasks.backtest.extent import Extent
from tasks.backtest.omissions import omissions
from tasks.backtest.replay import Replayed
from tasks.present.equal_service import WASTE, WHAT_RIVALS_DO, against_rival, against_rivals
from tasks.present.figures import amount, as_asked, money, percent
from tasks.present.network_text import against_separate
from tasks.present.terminal import Line, labelled, shown, text_table
from tasks.present.wording import RIVALS as RIVALS_IN_WORDS
from tasks.runtime.findings import counted
from tasks.runtime.planned import require_plan
from tasks.runtime.step import Run
from warehouse.published import open_published

_FILL_RATES = {"volume": "delivered_fill_rate", "value": "delivered_value_fill_rate"}
_LEFT_OUT = {
    "no_earlier_demand": "with no sale in time to be replayed",
    "inactive": "no longer active or replaced, which the plan does not stock",
    "too_short": "not observed for a whole cycle, after any warm-up for a long lead time",
    "not_sampled": "outside the sample",
}


def describe_backtest(run: Run, replayed: Replayed) -> str:
    segments = run.store.read(BACKTEST_SUMMARY)
    model = require_plan(run)["settings"]["demand_model"]
    summary = segments.filter(segment="all")
    at_target = {row["model"]: row for row in summary.filter("is_run_target").to_dicts()}
    first, settings = at_target["normal"], run.settings
    measure = "CSL" if settings.measure == "csl" else "fill rate"
    column = f"delivered_{settings.measure.replace('-', '_')}"
    target = "at each item's own target" if first["target"] is None else as_asked(first["target"])
    goal = f"{measure} {target}"
    if settings.objective == "cost":
        floor = settings.service_floor
        goal = "the least cost" + (f" with {measure} at least {as_asked(floor)}" if floor else "")
    policy = policy_named(settings.policy).symbol
    if policy_named(settings.policy).looks_ahead:
        policy += f" ({' and '.join(RIVALS)} order up to a level)"
    head = [
        (
            "Backtest",
            f"{counted(first['items'], 'item')} over the last "
            f"{counted(first['periods'], replayed.period)}, from {first['first_period']}, planned "
            "at each review from earlier periods only",
        ),
        *_shortcuts(replayed.extent),
        *_left_out(run),
        ("Asked", f"{goal}, {policy}, {settings.shortage.replace('-', ' ')}"),
    ]
    tables = [text_table([{"Model": name, **_figures(at_target[name])} for name in MODELS])]
    tables += _policies(run.store.read(BACKTEST_POLICIES))
    ranged = summary.drop_nulls("target").sort("target")
    if ranged["target"].n_unique() > 1:
        across = [
            {f"{measure} asked": model}
            | {as_asked(row["target"]): percent(row[column]) for row in rows.to_dicts()}
            for model, rows in ((model, ranged.filter(model=model)) for model in MODELS)
        ]
        tables.append(text_table(across))
    tail = [
        *_new_items(segments.filter("is_run_target", segment="new", model=model)),
        *_at_equal_service(summary, model),
        *against_separate(run.store.read(BACKTEST_NETWORK)),
        *_savings(at_target["normal"], run.store.read(BACKTEST_OPTIMISATION)),
        *(("Differs", sentence) for sentence in omissions(run, replayed.promotions)),
        ("Results", shown(run.store.layout.published)),
    ]
    return "\n\n".join([labelled(head), *tables, labelled(tail)])


def backtest_in_brief(published: Path, model: str) -> str:
    """The model beside each rival, at one CSL target and at equal service, whichever did better."""
    with open_published(published) as database:
        summary = database.run_text("FROM backtest_summary WHERE segment = 'all'")
    rows = {row["model"]: row for row in summary.filter("is_run_target").to_dicts()}
    ours, names = rows[model], {name: RIVALS_IN_WORDS[name] for name in ("erp", "normal")}
    head = (
        f"{counted(ours['items'], 'item')} replayed from {ours['first_period']}, "
        f"each asked for a CSL of {as_asked(ours['target'])}"
    )
    columns = ("CSL", "Fill rate", "Units on hand", "Stock value")
    table = [
        {"Planned by": words} | {column: _figures(rows[name])[column] for column in columns}
        for name, words in ({model: "onhand"} | names).items()
    ]
    tail, found = [], against_rivals(summary, model)
    for name, words in names.items():
        held = found[name][1] if name in found else "an amount outside the range that was tried"
        tail.append(("Stock", f"For the same CSL as {words}, onhand would hold {held}."))
    tail.append(("Rivals", WHAT_RIVALS_DO))
    return "\n\n".join([labelled([("Backtest", head)]), text_table(table), labelled(tail)])


def _shortcuts(extent: Extent) -> Iterator[Line]:
    full = "--full replays every item over the later half of the history."
    if extent.sampled_from:
        sample = f"a random sample of the {counted(extent.sampled_from, 'active item')}"
        yield "Sample", f"To save time, every figure below is for {sample}. {full}"
    elif extent.is_shortened:
        yield "Shortened", f"To save time, the earlier years are not replayed. {full}"


def _left_out(run: Run) -> Iterator[Line]:
    counts = dict(run.store.frame("backtest_statuses", model=run.settings.demand_model).iter_rows())
    parts = [f"{counted(counts[s], 'item')} {why}" for s, why in _LEFT_OUT.items() if s in counts]
    if parts:
        yield "Left out", "; ".join(parts)


def _new_items(rows: pl.DataFrame) -> Iterator[Line]:
    for row in rows.to_dicts():
        items = f"{counted(row['items'], 'item')} first sold in the replay, and not counted above"
        service = (
            f"CSL {percent(row['delivered_csl'])}, fill rate {percent(row['delivered_fill_rate'])}"
        )
        yield "New", f"{items}: {service} with {row['model']}"


def _at_equal_service(summary: pl.DataFrame, model: str) -> Iterator[Line]:
    for rival, (service, words) in against_rivals(summary, model).items():
        yield "Stock", f"for the {service:.1%} that {rival} delivers, {model} would hold {words}"
    for rival, (service, words) in against_rivals(summary, model, WASTE).items():
        yield "Waste", f"for the {service:.1%} that {rival} delivers, {model} would waste {words}"


def _savings(normal: dict[str, Any], frontier: pl.DataFrame) -> Iterator[Line]:
    for weighting, column in _FILL_RATES.items():
        if words := against_rival(normal, frontier.filter(weighting=weighting), column):
            service = f"{weighting} fill rate of {normal[column]:.1%}"
            yield "Optimise", f"for the {service} that normal delivers, optimise would hold {words}"


def _policies(rows: pl.DataFrame) -> Iterator[str]:
    if rows.height:
        rows = rows.sort("mean_cost", "mean_on_hand", "policy")
        heading = f"Policies with {rows['model'][0]}"
        table = text_table([{"Policy": row["policy"], **_figures(row)} for row in rows.to_dicts()])
        yield f"{heading}\n{table}"


def _figures(row: dict[str, Any]) -> dict[str, str]:
    wasted = row["units_wasted"] / row["units_bought"] if row["units_wasted"] else None
    return {
        "CSL": percent(row["delivered_csl"]),
        "(promised)": percent(row.get("promised_csl")),
        "Fill rate": percent(row["delivered_fill_rate"]),
        "(promised) ": percent(row.get("promised_fill_rate")),
        "Units on hand": amount(row["mean_on_hand"]),
        "Stock value": money(row["mean_stock_value"]),
        "Wasted": percent(wasted),
        "Orders": f"{row['orders_placed']:,}",
        "Cost a period": money(row["mean_cost"]),
    }
