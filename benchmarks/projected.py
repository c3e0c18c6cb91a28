"""Projected ordering on public data sets.

python -m benchmarks.projected DATA_FOLDER vn2
python -m benchmarks.projected DATA_FOLDER savings [--items 400] [--sets NAME ...]

`vn2` prices the last 52 weeks of that contest's history against its benchmark rule. `savings` is
the stock that projected ordering saves against (R, S) at equal service. Each set is loaded by
`onhand run`, and replayed by the backtest's own code with the default demand model.
"""

import argparse
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.data_sets import DataSet, delivered_csl
from onhand._compiler import Floats, Ints
from onhand.backtest.planning import backtest, follow, plans_from
from onhand.backtest.replay import Replay
from onhand.backtest.scoring import Scorer, mean_cost
from onhand.buying.plans import Outlook, Plans
from onhand.forecast.model import History
from onhand.laws.catalogue import Laws
from onhand.optimise.curves import stock_for
from onhand.policies.terms import Terms
from onhand.registry import policy_named
from onhand.stock.simulation import Simulation
from tasks.present.figures import NOTHING

_SETS = (
    *("carparts", "raf", "man", "uci_weekly", "hospital", "online_retail_2", "vn2"),
    *("dominicks_oj", "iowa_liquor", "pbs_scripts"),
)
_TARGETS = (0.8, 0.9, 0.95, 0.98, 0.995)
_SCORED_WEEKS = 52


class LastYear(Replay):
    """The weeks of the replay before the last 52 only fill the shelves and the pipeline."""

    @cached_property
    def warm_up(self) -> Ints:
        return np.maximum(self.opening, self.demand.shape[1] - _SCORED_WEEKS)


def contest_levels(history: History, start: int) -> Floats:
    """Four weeks of a 13-week mean, with one week-of-year index for the whole catalogue."""
    assert history.calendar is not None
    weeks = pl.Series(history.calendar.starts(history.periods + 4)).dt.week().to_numpy()
    levels = []
    for now in range(start, history.periods):
        sales = np.ma.masked_invalid(history.units[:, :now])
        counts = np.bincount(weeks[:now], minlength=54)
        index = np.bincount(weeks[:now], sales.mean(axis=0), 54) / np.maximum(counts, 1)
        index = np.where(counts > 0, index / index[counts > 0].mean(), 1.0)
        recent = (sales[:, -13:] / index[weeks[now - 13 : now]]).mean(axis=1).filled(0)
        levels.append(np.rint(recent * index[weeks[now : now + 4]].sum()))
    return np.transpose(levels)


def by_contest_rule(replay: Replay) -> Simulation:
    levels = contest_levels(replay.history, replay.start)

    def plan(period: int, items: Ints) -> list[Plans]:
        level = levels[items, period - replay.start]
        outlook = Outlook.of(Laws.from_moments(level / 4, np.nan))
        figures = np.column_stack((level, np.full((len(items), 2), np.nan)))[:, :, np.newaxis]
        return [plans_from(replay, period, items, outlook, replay.terms.take(items), figures)]

    return Scorer(replay).score(next(follow(replay, plan)))


def vn2(data: DataSet) -> None:
    sold = np.flatnonzero(np.any(data.history.units > 0, axis=1))
    history, had_stopped = (
        data.history.take(sold),
        data.replay(sold, review=1, lead_time=2).had_stopped,
    )
    costs = {"objective": "cost", "holding_cost": 0.2, "shortage_cost": 1}
    terms = Terms.of(len(history), review=1, lead_time=2, **costs)  # type: ignore[arg-type]
    replay = LastYear(history, replace(terms, target=terms.implied_target))
    results = {"The contest's rule": by_contest_rule(replay)}
    models = data.learned(replay, [replay.terms.target[0]])
    for policy in ("rs", "projected"):
        own = replace(
            replay,
            terms=replace(replay.terms, policy=policy_named(policy)),
            had_stopped=had_stopped,
        )
        (found,) = backtest(own, *models, own.terms.target[:, np.newaxis], models)
        results[f"`--policy {policy} --objective cost`"] = found
    totals = {name: np.nansum(mean_cost(x, terms) * x.periods) for name, x in results.items()}
    print("| | Cost | Against the rule | Fill rate |\n|---|---:|---:|---:|")
    for name, total in totals.items():
        change = total / next(iter(totals.values())) - 1
        print(f"| {name} | {total:,.0f} | {change:+.1%} | {_pooled(results[name])[1]:.1%} |")


def savings(data: DataSet, most_items: int) -> list[str]:
    """For each measure and lead time, against (R, S) planned for 95%."""
    rows = np.random.default_rng(0).permutation(data.replayed)[:most_items]
    history = data.history.take(np.sort(rows))
    targets, cells = np.tile(_TARGETS, (len(history), 1)), {}
    for lead_time in (1, 4):
        terms = Terms.of(len(history), review=1, lead_time=lead_time)
        models = data.learned(Replay(history, terms), list(_TARGETS))
        for column, counted in enumerate(("csl", "fill-rate")):
            usual = Replay(history, replace(terms, measure=counted))
            ahead = Replay(history, replace(usual.terms, policy=policy_named("projected")))
            level = _pooled(backtest(usual, *models, targets[:, 2:3], models)[0])
            curve = np.array(
                [_pooled(found) for found in backtest(ahead, *models, targets, models)]
            )
            needed = stock_for(level[column], curve[:, column], curve[:, 2])
            saved = NOTHING if needed is None else f"{100 * (1 - needed / level[2]):.1f}"
            cells[column, lead_time] = saved
    return [f"{len(history):,}", *(cells[key] for key in sorted(cells))]


def _pooled(found: Simulation) -> tuple[float, float, float]:
    """The CSL, the fill rate and the units on hand."""
    fill_rate = found.units_served.sum() / found.units_asked.sum()
    return delivered_csl(found), fill_rate, np.nansum(found.mean_on_hand)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=lambda text: Path(text).absolute())
    parser.add_argument("table", choices=("vn2", "savings"))
    parser.add_argument("--items", type=int, default=400, help="the size of each seeded sample")
    parser.add_argument("--sets", nargs="+", default=_SETS)
    arguments = parser.parse_args()
    if arguments.table == "vn2":
        vn2(DataSet.named(arguments.data, "vn2"))
        return
    print("| Set | Items | CSL, L = 1 | CSL, L = 4 | Fill rate, L = 1 | Fill rate, L = 4 |")
    print("|---|---:|---:|---:|---:|---:|")
    for name in arguments.sets:
        cells = savings(DataSet.named(arguments.data, name), arguments.items)
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
