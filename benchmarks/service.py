"""The service that `auto` promises and delivers on public data sets, and the stock that it takes.

python -m benchmarks.service DATA_FOLDER [--sets NAME ...] [--scoreboard FILE]

Each set is loaded by the steps of a run, and replayed by the backtest's own code with R = 2,
L = 1, lost sales and a target of 95%. A scoreboard has an earlier `units_at_93` for each `set`.
"""

import argparse
import sys
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl
from scipy.special import logit, ndtr

import onhand
from benchmarks.data_sets import DataSet, delivered_csl
from benchmarks.timing import print_header, print_row
from onhand._compiler import Bools, Floats
from onhand.backtest.frontier import replay_frontier
from onhand.backtest.planning import backtest, follow, planner
from onhand.backtest.replay import Replay
from onhand.backtest.scoring import Delivered, Scorer
from onhand.backtest.shelves import Record
from onhand.forecast.model import DemandModel
from onhand.optimise.curves import stock_for
from tasks.present.figures import NOTHING

# The last five played no part in the design of `auto`.
SETS = (
    *("carparts", "raf", "man", "uci_weekly", "online_retail", "vn2", "dominicks_oj"),
    *("pbs_scripts", "italian_pasta", "china_vegetables", "favorita"),
    *("hospital", "online_retail_2", "iowa_liquor", "german_bakery", "freshretail"),
)
_OWN_LEAD_TIMES = ("raf", "man")
_TARGETS, _USUAL = (0.7, 0.85, 0.9, 0.95, 0.98, 0.999), 3
_RIVAL_TARGETS = tuple(ndtr(np.arange(0, 7, 0.5)))  # the formula needs these to deliver 93%
_FEWEST_CYCLES = 1_000
_OPTIMISED_CELLS = 20_000  # items × periods of the seeded sample that is optimised

Row = dict[str, str]
Learned = Mapping[str, DemandModel]


def _sums(found: Delivered, rows: Bools | slice = slice(None)) -> Floats:
    """Cycles: all, promised and served. Then the same for units."""
    cycles = found.cycles, found.cycles * found.promised_csl, found.served_cycles
    units = found.units_asked, found.units_asked * found.promised_fill_rate, found.units_served
    return np.nansum(np.array([*cycles, *units])[:, rows], axis=1)


def _pair(sums: Floats) -> str:
    """Promised / delivered, from the first three of some sums."""
    return f"{100 * sums[1] / sums[0]:.1f} / {100 * sums[2] / sums[0]:.1f}"


def _each(replay: Replay, targets: tuple[float, ...]) -> Floats:
    return np.tile(targets, (len(replay.terms), 1))


def stock_at_93(curve: list[Delivered], cost: Floats | float = 1.0) -> float:
    """Log stock, interpolated over the logit of the delivered CSL; NaN if that is out of range."""
    odds = logit(np.minimum([delivered_csl(found) for found in curve], 1 - 1e-9))
    stock = np.log([np.nansum(found.mean_on_hand * cost) or np.nan for found in curve])
    return float(np.exp(stock_for(logit(0.93), odds, stock) or np.nan))


def _ratio(value: float) -> str:
    return NOTHING if np.isnan(value) else f"{value:.2f}"


def _worst_segment(data: DataSet, replay: Replay, found: Delivered) -> str:
    patterns = onhand.profile(replay.history.units[:, : replay.start]).pattern
    classes = data.items["volume_class"].to_numpy()[data.replayed]
    sums = {name: _sums(found, kind == name) for kind in (patterns, classes) for name in set(kind)}
    large = [(s[2] / s[0], name) for name, s in sums.items() if s[0] >= _FEWEST_CYCLES]
    return f"{100 * min(large)[0]:.1f} {min(large)[1]}" if large else NOTHING


def _quarters(replay: Replay, record: Record) -> Iterator[tuple[str, Floats]]:
    """The sums of the quarter of the cycles with most demand over all items, and with least."""
    review = int(replay.terms.review[0])
    count = replay.demand.shape[1] // review

    def by_cycle(values: Floats) -> Floats:
        return np.nan_to_num(values[: count * review]).reshape(count, review, -1)

    asked, served = (by_cycle(units).sum(axis=1) for units in (replay.demand.T, record.served))
    # A cycle's promise is that of the plan made one lead time before it opened.
    planned = np.maximum(np.arange(count) * review - int(replay.terms.lead_time[0]), 0)
    cycles = (asked > 0) * np.array(
        [np.ones(asked.shape), record.promised_csl[planned], asked == served]
    )
    units = asked, asked * record.promised_fill_rate[planned], served
    sums, totals = np.nansum([*cycles, *units], axis=2), asked.sum(axis=1)

    ranked = np.argsort(totals)[np.sum(totals == 0) :]
    size = max(len(ranked) // 4, 1)
    for name, quarter in (("Busiest", ranked[-size:]), ("Quietest", ranked[:size])):
        yield name, sums[:, quarter].sum(axis=1)


def _optimised(data: DataSet, model: DemandModel) -> str:
    """Promised / delivered fill rate at the point of the frontier that promises nearest 95%."""
    count = min(len(data.replayed), max(_OPTIMISED_CELLS // data.history.periods, 30))
    rows = np.sort(np.random.default_rng(0).choice(data.replayed, count, replace=False))
    cost = data.items["unit_cost"].to_numpy()[rows]
    usual = float(np.median(cost[cost > 0])) if np.any(cost > 0) else 1.0
    replay = data.replay(rows, review=2, lead_time=1)
    points = replay_frontier(replay, model, [], np.where(cost > 0, cost, usual), usual)
    point = min(
        (point for point in points if point.weighting == "volume"),
        key=lambda point: abs(point.planned_served / point.planned_asked - 0.95),
    )
    delivered = point.delivered.units_served.sum() / point.delivered.units_asked.sum()
    return _pair(np.array([1, point.planned_served / point.planned_asked, delivered]))


def measured(data: DataSet, earlier: float) -> dict[str, Row]:
    """A set's row of each table."""
    replay = data.replay(review=2, lead_time=1)
    learned = data.learned(replay, _TARGETS) | data.learned(replay, _TARGETS, "smoothing")
    records = list(follow(replay, planner(replay, "auto", _each(replay, _TARGETS), learned)))
    auto = list(map(Scorer(replay).score, records))
    others = {"smoothing": backtest(replay, "smoothing", _each(replay, _TARGETS), learned)}
    asked = {}
    for rival in ("erp", "normal"):
        targets = _each(replay, (0.95, *_RIVAL_TARGETS))
        asked[rival], *others[rival] = backtest(replay, rival, targets, {})
    cost, sums = data.items["unit_cost"].to_numpy()[data.replayed], _sums(auto[_USUAL])
    by_fill_rate = replace(replay, terms=replace(replay.terms, measure="fill-rate"))
    [filled] = backtest(by_fill_rate, "auto", _each(replay, (0.95,)), learned)
    told = auto
    if data.has_promotions:
        data.promotions = "known"
        informed = data.replay(review=2, lead_time=1)
        told = backtest(informed, "auto", _each(replay, _TARGETS), data.learned(informed, _TARGETS))
        data.promotions = None
    simplest = np.fmin(*(stock_at_93(others[name]) for name in ("smoothing", "erp")))
    return {
        "promotions known": {
            "CSL": _pair(_sums(told[_USUAL])),
            "Lowest segment": _worst_segment(data, replay, told[_USUAL]),
            "Stock ÷ unknown": _ratio(stock_at_93(told) / stock_at_93(auto)),
            "÷ the better of `smoothing` and `erp`": f"{stock_at_93(told) / simplest:.3f}",
            "÷ the scoreboard": f"{stock_at_93(told) / earlier:.3f}",
        },
        "service": {
            **{f"`{name}`": f"{100 * delivered_csl(found):.1f}" for name, found in asked.items()},
            "`auto`: CSL": _pair(sums),
            "Fill rate": _pair(sums[3:]),
            "Lowest segment": _worst_segment(data, replay, auto[_USUAL]),
        },
        "stock": {
            **{
                f"`{name}`": _ratio(stock_at_93(auto) / stock_at_93(curve))
                for name, curve in others.items()
            },
            "`erp`, in money": _ratio(stock_at_93(auto, cost) / stock_at_93(others["erp"], cost)),
        },
        "others": {
            **{
                f"{name}: {figure}": _pair(part[first:])
                for name, part in _quarters(replay, records[_USUAL])
                for figure, first in (("CSL", 0), ("fill rate", 3))
            },
            "Fill-rate target": _pair(_sums(filled)[3:]),
            "`optimise`": _optimised(data, learned["auto"]),
        },
    }


def with_own_lead_times(data: DataSet) -> Row:
    replay = data.replay(review=2, lead_time=1)
    learned = data.learned(replay, [0.95]) | data.learned(replay, [0.95], "smoothing")
    return {
        f"`{model}`": _pair(_sums(backtest(replay, model, _each(replay, (0.95,)), learned)[0]))
        for model in ("normal", "erp", "smoothing", "auto")
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=lambda text: Path(text).absolute())
    parser.add_argument("--sets", nargs="+", default=SETS)
    parser.add_argument("--scoreboard")
    arguments = parser.parse_args()
    earlier = {}
    if arguments.scoreboard:
        earlier = dict(pl.read_csv(arguments.scoreboard).select("set", "units_at_93").iter_rows())
    tables: dict[str, dict[str, Row]] = defaultdict(dict)
    for name in arguments.sets:
        found = measured(DataSet.named(arguments.data, name), earlier.get(name, np.nan))
        if name in _OWN_LEAD_TIMES:
            data = DataSet.named(arguments.data, name, ["lead_time"])
            found["lead times"] = with_own_lead_times(data)
        for table, row in found.items():
            tables[table][name] = row
        print(name, found, file=sys.stderr)  # the whole run is long, so show progress
    for rows in tables.values():
        print_header("Set", *next(iter(rows.values())))
        for name, row in rows.items():
            print_row([name, *row.values()])


if __name__ == "__main__":
    main()
