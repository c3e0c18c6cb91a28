"""The files of a seeded, synthetic garden and hardware shop with two branches and a depot.

Its dates are fixed, and its config file names the day of the decision, so that its figures repeat.
"""

from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tasks.demo.centre import centre_tables
from tasks.demo.plants import plant_tables
from tasks.demo.weekly_rows import weekly_rows
from tasks.runtime.outputs import replacing

CONFIG_NAME = "demo.toml"
_TITLE = "Demo: a garden shop. Synthetic data, not real demand"
_TODAY, _WEEKS = date(2026, 3, 2), 156
_FIRST_DAY = _TODAY - timedelta(weeks=_WEEKS)


class _Category(NamedTuple):
    """A product category, its typical item and its supplier's terms. Times are in weeks."""

    category: str
    goods: str
    codes: int
    weekly_units: float
    cost: float
    pack: int
    peak_month: float
    season: float  # the amplitude of the yearly cycle, on a log scale
    trade_share: float  # the share of customers who buy several units at once
    supplier: str
    lead_time: int
    review: int
    min_order_value: int


# fmt: off
_CATEGORIES = (
    _Category("Compost", "Compost,Bark,Lawn feed,Grit,Plant food",
           30, 8.0, 3.5, 6, 4.8, 0.9, 0.05, "Pretend Soils", 1, 1, 400),
    _Category("Watering", "Hose,Sprinkler,Watering can,Connector,Timer",
           50, 1.5, 6.0, 4, 7.0, 1.2, 0.02, "Placeholder Plastics", 2, 2, 500),
    _Category("Seeds", "Tomato seed,Bean seed,Herb seed,Flower seed,Grass seed",
           70, 2.5, 1.2, 10, 4.0, 1.1, 0.02, "Example Seeds", 1, 2, 150),
    _Category("Tools", "Spade,Rake,Shears,Trowel,Saw",
           60, 0.8, 12.0, 2, 5.5, 0.4, 0.02, "Sample Tools", 2, 2, 600),
    _Category("Fixings", "Screws,Bolts,Hinge,Bracket,Wire",
           90, 2.0, 2.5, 5, 6.0, 0.1, 0.12, "Fictional Fasteners", 1, 1, 250),
    _Category("Winter", "Firewood,Rock salt,Heater,Fleece,Bird food",
           30, 2.0, 7.0, 4, 12.5, 1.3, 0.03, "Notional Heating", 2, 2, 500),
    _Category("Mower spares", "Blade,Belt,Filter,Spark plug,Wheel",
           90, 0.15, 16.0, 1, 6.0, 0.6, 0.02, "Make-Believe Mowers", 3, 1, 200),
    _Category("Furniture", "Bench,Chair,Table,Parasol,Planter",
           20, 0.6, 55.0, 2, 6.3, 1.1, 0.05, "Imaginary Imports", 8, 4, 2500),
)
# fmt: on
# The first five codes are those that the manual names.
_FAST, _OLD, _SUCCESSOR, _NEW, _DISCONTINUED = range(5)
_CHANGEOVER = _WEEKS - 6
# The smaller branch stocks the faster-selling half of each category.
_SOUTH_SIZE, _SOUTH_SHARE = 0.6, 0.5
_LAUNCHED_SHARE, _ENDED_SHARE = 0.1, 0.03
# The yearly sales: name, category, the month and day after which each starts, its length in weeks,
# and its true uplift.
_SALES = (
    ("Spring sale", "Compost", (3, 14), 2, 1.8),
    ("Summer sale", "Furniture", (7, 20), 3, 1.6),
    ("Tool week", "Tools", (10, 10), 1, 2.0),
)
_FLYER_EVERY, _FLYER_CODES, _FLYER_UPLIFT = 6, 6, 2.5
_SAFETY_WEEKS = 4  # weeks of safety stock in the rule of thumb that produced today's stock


def write_demo_files(folder: Path, seed: int = 1) -> tuple[Path, Path]:
    """Write every input, and return the demand file and the config file that names the others."""
    random = np.random.default_rng(seed)
    codes = _codes(random)
    events = _events(random, codes)
    is_faster = pl.col("rate") > pl.col("rate").quantile(1 - _SOUTH_SHARE).over("category")
    south = codes.filter(is_faster, pl.col("code_no") > _DISCONTINUED)
    local = _SOUTH_SIZE * random.lognormal(0, 0.4, south.height)
    items = pl.concat(
        [
            codes.with_columns(location=pl.lit("North")),
            south.with_columns(location=pl.lit("South"), rate=pl.col("rate") * local),
        ]
    )
    expected = _demand_multipliers(random, codes, events)[items["code_no"]] * _column(items, "rate")
    units = _sales(random, expected, _column(items, "trade_share"))
    on_hand, arriving = _simulate_stock(items, units)
    tables = {
        "demand": weekly_rows(items, units, _FIRST_DAY, "date"),
        "items": _item_file(items),
        "suppliers": pl.DataFrame(_CATEGORIES).select(
            "supplier", (pl.col("lead_time", "review") * 7).name.suffix("_days"), "min_order_value"
        ),
        "events": events.drop("true_uplift"),
        "stock": items.select("sku", "location", on_hand=on_hand),
        "open_orders": weekly_rows(items, arriving, _TODAY, "due_date"),
    }
    for more in (centre_tables(_TODAY, _WEEKS, seed), plant_tables(_TODAY, _WEEKS, seed)):
        for name, rows in more.items():
            tables[name] = pl.concat([tables[name], rows], how="diagonal_relaxed")
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        with replacing(folder / f"synthetic_{name}.csv") as draft:
            table.write_csv(draft)
    lines = [f'title = "{_TITLE}"', f"as_of = {_TODAY}", 'period = "week"', 'plan = "6 months"']
    lines += [f'{name} = "synthetic_{name}.csv"' for name in tables if name != "demand"]
    with replacing(folder / CONFIG_NAME) as draft:
        draft.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return folder / "synthetic_demand.csv", folder / CONFIG_NAME


def _column(rows: pl.DataFrame, name: str) -> NDArray[np.float64]:
    return rows[name].to_numpy()[:, np.newaxis]


def _codes(random: np.random.Generator) -> pl.DataFrame:
    """Each item code's category, mean weekly demand at North, cost, and weeks on sale."""
    range_no = np.repeat(np.arange(len(_CATEGORIES)), [one.codes for one in _CATEGORIES])
    codes, count = pl.DataFrame(_CATEGORIES)[range_no], len(range_no)
    popularity = random.lognormal(0, 1.0, count)
    popularity[: _DISCONTINUED + 1] = 4.0, 2.0, 2.0, 4.0, 1.0
    # Within a category, the slow movers tend to be the expensive ones.
    cost = codes["cost"].to_numpy() * random.lognormal(0, 0.5, count) * popularity**-0.25
    cost[_SUCCESSOR] = cost[_OLD]
    life = random.random(count)
    first = np.where(life < _LAUNCHED_SHARE, random.integers(10, _WEEKS - 8, count), 0)
    last = np.where(life > 1 - _ENDED_SHARE, random.integers(100, _WEEKS - 8, count), _WEEKS)
    first[: _DISCONTINUED + 1] = 0, 0, _CHANGEOVER, _WEEKS, 0
    last[: _DISCONTINUED + 1] = _WEEKS, _CHANGEOVER, _WEEKS, _WEEKS, _WEEKS
    # The item file has not caught up with every item that stopped selling.
    active = (last == _WEEKS) | (random.random(count) < 0.4)
    active[[_OLD, _DISCONTINUED]] = False
    kind = random.integers(0, 5, count)
    kind[: _NEW + 1] = 0
    code_no = pl.int_range(count)
    return codes.with_columns(
        code_no=code_no,
        range_no=range_no,
        sku=pl.format("DEMO-{}", (code_no + 1).cast(pl.String).str.zfill(4)),
        goods=pl.col("goods").str.split(",").list.get(pl.lit(pl.Series(kind))),
        rate=pl.col("weekly_units") * popularity,
        unit_cost=cost.round(2),
        first=first,
        last=last,
        active=active,
    )


def _events(random: np.random.Generator, codes: pl.DataFrame) -> pl.DataFrame:
    """Yearly sales, and flyers for popular items, up to a quarter ahead.

    `true_uplift` drives the simulation. It is not written to the events file, so onhand has to
    estimate it.
    """
    mondays = [_FIRST_DAY + timedelta(weeks=week) for week in range(_WEEKS + 13)]
    found: list[tuple[date, int, str | None, str | None, str, float]] = [
        (monday, weeks, None, category, name, uplift)
        for name, category, after, weeks, uplift in _SALES
        for monday in mondays
        if 0 < (monday - date(monday.year, *after)).days <= 7
    ]
    popular = codes.filter(pl.col("rate") > 2, first=0, last=_WEEKS, active=True)["sku"].to_list()
    for monday in mondays[1::_FLYER_EVERY]:
        for sku in random.choice(popular, _FLYER_CODES, replace=False).tolist():
            found.append((monday, 1, sku, None, "Flyer", _FLYER_UPLIFT * random.lognormal(0, 0.3)))
    rows = [(start, start + timedelta(7 * weeks - 1), *rest) for start, weeks, *rest in found]
    columns = ["start", "end", "sku", "category", "name", "true_uplift"]
    return pl.DataFrame(rows, columns, orient="row").sort("start", maintain_order=True)


def _demand_multipliers(
    random: np.random.Generator, codes: pl.DataFrame, events: pl.DataFrame
) -> NDArray[np.float64]:
    """Expected demand as a multiple of the item's usual rate, by code and week."""
    week, size = np.arange(_WEEKS), (codes.height, 1)
    month = 1 + (_FIRST_DAY.timetuple().tm_yday + 7 * week + 3) / 365.25 * 12
    peak = _column(codes, "peak_month") + random.normal(0, 0.6, size)
    strength = _column(codes, "season") * random.uniform(0.5, 1.3, size)
    season = np.exp(strength * np.cos((month - peak) * np.pi / 6)) / np.i0(strength)
    # Weather shifts a whole category for a few weeks, and seasonal categories the most.
    shocks = random.normal(0, 0.1, (len(_CATEGORIES), _WEEKS + 2))
    weather = (shocks[:, 2:] + shocks[:, 1:-1] + shocks[:, :-2])[codes["range_no"]] * strength
    drift = random.normal(0, 0.03, (codes.height, _WEEKS)).cumsum(axis=1)
    drift[_SUCCESSOR] = drift[_OLD]
    shape = season * np.exp(weather + drift)
    for start, end, sku, category, _, uplift in events.iter_rows():
        chosen = codes["sku"] == sku if sku else codes["category"] == category
        weeks = slice((start - _FIRST_DAY).days // 7, (end - _FIRST_DAY).days // 7 + 1)
        shape[chosen.to_numpy(), weeks] *= uplift
    return shape * (week >= _column(codes, "first")) * (week < _column(codes, "last"))


def _sales(
    random: np.random.Generator, expected: NDArray[np.float64], trade_share: NDArray[np.float64]
) -> NDArray[np.int64]:
    """Most customers take one unit. A tradesman takes six on average."""
    customers = random.poisson(expected * random.gamma(10, 0.1, expected.shape))
    trade = random.binomial(customers, trade_share)
    return customers + random.poisson(random.gamma(trade, 5.0))


def _simulate_stock(
    items: pl.DataFrame, units: NDArray[np.int64]
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Today's stock, and the units due in each coming week.

    They result from a year of ordering by a rule of thumb: order up to a fixed number of weeks of
    the last quarter's average demand.
    """
    lead_time, review, pack = (items[name].to_numpy() for name in ("lead_time", "review", "pack"))
    arriving = np.zeros((items.height, _WEEKS + lead_time.max()), np.int64)
    on_hand = np.zeros(items.height, np.int64)
    for week in range(_WEEKS - 52, _WEEKS):
        on_hand += arriving[:, week]
        level = units[:, week - 13 : week].mean(axis=1) * (lead_time + review + _SAFETY_WEEKS)
        position = on_hand + arriving[:, week + 1 :].sum(axis=1)
        packs = np.ceil(np.maximum(np.maximum(level, 1) - position, 0) / pack).astype(np.int64)
        is_due = ((_WEEKS - week) % review == 0) & (week >= items["first"].to_numpy())
        arriving[np.arange(items.height), week + lead_time] += packs * pack * is_due
        on_hand = np.maximum(on_hand - units[:, week], 0)
    return on_hand, arriving[:, _WEEKS:]


def _item_file(items: pl.DataFrame) -> pl.DataFrame:
    def names(code: int, other: int) -> pl.Expr:
        return pl.when(pl.col("code_no") == code).then(pl.lit(items["sku"][other]))

    number = pl.col("sku").rank("dense").over("goods")
    launch = pl.lit(_FIRST_DAY) + pl.duration(weeks="first")
    return items.select(
        "sku",
        "location",
        pl.format("{} no. {}", "goods", number).alias("description"),
        "category",
        "supplier",
        "unit_cost",
        pack_size="pack",
        launch_date=pl.when(pl.col("first") > 0).then(launch),
        active=pl.when("active").then(pl.lit("yes")).otherwise(pl.lit("no")),
        replaced_by=names(_OLD, _SUCCESSOR),
        like=names(_NEW, _FAST),
    )
