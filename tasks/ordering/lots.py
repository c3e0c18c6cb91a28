"""From the stock file's expiry dates to the ages of each item's stock, and the waste to expect."""

from dataclasses import replace

import numpy as np
import polars as pl

from onhand.buying.plans import Plans
from onhand.policies.expiry.screening import may_go_unsold
from onhand.policies.expiry.waste import waste_of_lots
from onhand.stock.lots import Lots
from onhand.stock.state import Stock, even_parts
from schemas.tables.expiry import LOT_OUTLOOK
from tasks.ordering.schedule import Timeline

_NEVER = np.timedelta64(30 * 365, "D")  # a later date, such as 9999-12-31, stands for "never"
_DAY = np.timedelta64(1, "D")
_MOST_PARTS = 8  # into which stock with no date is split


def shelf_lots(items: pl.DataFrame, plans: Plans, timeline: Timeline) -> pl.DataFrame | None:
    """The free stock that expires, from rows of `stock_positions`. None if there is none.

    A row has an `item`, its `units`, the `time` in periods at which they expire, the mean `demand`
    until then and in that `last_period`, and whether the time `is_assumed`. The oldest come first.
    """
    counts = items["lots"].list.len().fill_null(0).to_numpy()
    if not counts.any() and np.isnan(plans.terms.shelf_life).all():
        return None
    item = np.repeat(np.arange(items.height), counts)
    days, units = (
        column.to_numpy() for column in items["lots"].explode().drop_nulls().struct.unnest()
    )
    dated = pl.DataFrame({"item": item, "units": units, "time": timeline.times(days + _DAY)})
    dated = dated.with_columns(is_assumed=False).filter(days < timeline.first_day + _NEVER)
    on_hand = items["on_hand"].to_numpy()
    undated = (on_hand - np.bincount(item, units, items.height)).round(6)
    lots = pl.concat([dated, _assumed_lots(undated, items, plans)]).sort("item", "time")
    # Units that are reserved or owed, or that a row with negative stock takes back, go first.
    taken = (items["reserved"] + items["backorders"]).to_numpy() + np.maximum(-undated, 0)
    with_older = pl.col("units").cum_sum().over("item") - pl.Series(taken[lots["item"].to_numpy()])
    lots = lots.with_columns(units=pl.min_horizontal("units", with_older.round(6)))
    lots = lots.filter(pl.col("units") > 0)
    if lots.is_empty():
        return None
    demand = (plans.echelon_outlook or plans.outlook).expected()
    rows, time = lots["item"].to_numpy(), lots["time"].to_numpy()
    by_then = demand.until(time, rows)
    return lots.with_columns(demand=by_then, last_period=by_then - demand.until(time // 1, rows))


def _assumed_lots(units: np.ndarray, items: pl.DataFrame, plans: Plans) -> pl.DataFrame:
    """Stock with no date is taken to have arrived at the pace of demand, within its shelf life.

    So its ages are spread evenly over as many periods as it covers.
    """
    life, mean = plans.terms.shelf_life, plans.outlook.planned_mean
    on_hand, half = items["on_hand"].to_numpy(), life / 2
    may_expire = (units > 0) & (life > 0)
    # Stock that is sure to sell in half its life is no older than that, and so can't expire.
    own = (values[may_expire] for values in (on_hand, mean * half, dispersion_of(items)))
    may_expire[may_expire] = may_go_unsold(*own) | (half < plans.terms.horizon)[may_expire]
    span = np.fmin(on_hand / np.maximum(mean, 1e-9), life)
    parts = np.where(may_expire, np.ceil(np.minimum(span, units)).clip(max=_MOST_PARTS), 0)
    item, part, share = even_parts(units, parts.astype(np.int64))
    age = np.floor((part + 0.5) / parts[item] * span[item])
    lots = pl.DataFrame({"item": item, "units": share, "time": life[item] - age})
    return lots.with_columns(is_assumed=True)


def with_lots(stock: Stock, lots: pl.DataFrame | None) -> Stock:
    """The stock with its ages, in whole periods.

    Of a lot that expires within a period, only the demand expected by then lasts into that period.
    """
    if lots is None:
        return stock
    lots = lots.with_columns(life=pl.col("time").floor())
    period = ("item", "life")
    saleable = pl.max_horizontal("last_period", pl.col("time") - pl.col("life")).round()
    lots = lots.with_columns(with_older=pl.col("units").cum_sum().over(period))
    unsold = (pl.col("with_older") - saleable).clip(0).cum_max().over(period)
    ends = lots.with_columns(unsold=unsold).unique(period, keep="last", maintain_order=True)
    item, life, units, early = (ends[n].to_numpy() for n in (*period, "with_older", "unsold"))
    both = Lots.of(np.tile(item, 2), np.append(early, units - early), np.append(life, life + 1))
    left = both.where((both.units > 1e-6) & (both.life > 0))
    return replace(stock, on_hand=stock.on_hand - both.expiring(len(stock), 0), lots=left)


def has_exact_ages(lots: pl.DataFrame | None, plans: Plans) -> np.ndarray:
    """Whether no stock that expires within an item's horizon has an assumed or a split life."""
    exact = np.ones(len(plans), np.bool_)
    if lots is not None:
        rough = lots.filter(pl.col("is_assumed") | (pl.col("time") % 1 > 0))
        item = rough["item"].to_numpy()
        exact[item[rough["time"].to_numpy() < plans.terms.longest_horizon[item]]] = False
    return exact


def lot_outlook(
    lots: pl.DataFrame | None, items: pl.DataFrame, timeline: Timeline
) -> dict[str, pl.DataFrame]:
    """The items' rows of `lot_outlook`, if they have any."""
    if lots is None:
        return {}
    item, units, demand, time = (lots[n].to_numpy() for n in ("item", "units", "demand", "time"))
    rows = lots.select(
        *("units", "time", "demand", "is_assumed"),
        item_no=items["item_no"].gather(item),
        expiry_date=timeline.dates(time).dt.offset_by("-1d"),
        expected_waste=waste_of_lots(item, units, demand, dispersion_of(items)[item]),
    )
    return {LOT_OUTLOOK.name: rows}


def dispersion_of(items: pl.DataFrame) -> np.ndarray:
    """The variance ÷ mean of each item's distribution, or 1 if it has no demand."""
    ratio = (items["distribution_variance"] / items["distribution_mean"]).to_numpy()
    return np.nan_to_num(ratio, nan=1)
