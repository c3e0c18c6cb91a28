"""The demo's range of pots, which is bought into a depot and shipped to both branches."""

from datetime import date, timedelta

import numpy as np
import polars as pl

from tasks.demo.weekly_rows import weekly_rows

_CODES, _PACK, _LEAD_WEEKS, _SUPPLIER = 20, 4, 4, "Pretend Pottery"
_BRANCHES = {"North": 1.0, "South": 0.6}


def centre_tables(today: date, weeks: int, seed: int) -> dict[str, pl.DataFrame]:
    """The rows that each of the demo's files gains."""
    random = np.random.default_rng([seed, _CODES])
    numbers = range(1, _CODES + 1)
    codes = pl.DataFrame(
        {
            "sku": [f"POT-{number:02d}" for number in numbers],
            "description": [f"Clay pot no. {number}" for number in numbers],
            "unit_cost": (4 * random.lognormal(0, 0.4, _CODES)).round(2),
        }
    )
    # Both branches have the same season and the same weather.
    season = np.exp(0.5 * np.sin(2 * np.pi * np.arange(-weeks, 0) / 52.18))
    usual = 8 * random.lognormal(0, 0.7, (_CODES, 1)) * season * random.gamma(25, 0.04, weeks)
    sales = {place: random.poisson(size * usual) for place, size in _BRANCHES.items()}
    recent = {place: units[:, -4:].mean(axis=1) for place, units in sales.items()}
    weekly_order = np.ceil(sum(recent.values()) * 1.25 / _PACK).astype(np.int64) * _PACK
    on_hand = {place: random.poisson(2.5 * rate) for place, rate in recent.items()}

    def at(place: str) -> pl.DataFrame:
        return codes.with_columns(location=pl.lit(place))

    terms = codes.with_columns(category=pl.lit("Pots"), supplier=pl.lit(_SUPPLIER), pack_size=_PACK)
    start = today - timedelta(weeks=weeks)
    on_order = np.repeat(weekly_order[:, np.newaxis], _LEAD_WEEKS - 1, axis=1)
    return {
        "demand": pl.concat(
            weekly_rows(at(place), units, start, "date") for place, units in sales.items()
        ),
        "items": pl.concat(
            terms.with_columns(location=pl.lit(place), supplied_from=pl.lit("Depot"))
            for place in _BRANCHES
        ),
        "suppliers": pl.DataFrame({"supplier": _SUPPLIER, "lead_time_days": 7 * _LEAD_WEEKS}),
        "stock": pl.concat(
            codes.select("sku", location=pl.lit(place), on_hand=units)
            for place, units in (on_hand | {"Depot": weekly_order}).items()
        ),
        "open_orders": weekly_rows(at("Depot"), on_order, today + timedelta(weeks=1), "due_date"),
    }
