"""The demo's goods that expire: trays of plants, which last three weeks in either branch."""

from datetime import date, timedelta

import numpy as np
import polars as pl

from tasks.demo.weekly_rows import weekly_rows

_PLANTS = ("Pansies", "Primroses", "Herb pots", "Lettuce plugs", "Cut flowers", "Violas")
_WEEKLY_UNITS, _COSTS = (24, 15, 9, 5, 12, 1.5), (2.4, 1.9, 1.6, 1.2, 4.5, 2.1)
_BRANCHES = {"North": 1.0, "South": 0.4}
_SUPPLIER, _LIFE_DAYS, _PACK = "Nominal Nurseries", 21, 6


def plant_tables(today: date, weeks: int, seed: int) -> dict[str, pl.DataFrame]:
    """The rows to add to the demo's files. They have their own draws, so no other item changes."""
    random, count = np.random.default_rng([seed, 1]), len(_PLANTS)
    codes = pl.DataFrame(
        {"description": _PLANTS, "rate": _WEEKLY_UNITS, "unit_cost": _COSTS}, strict=False
    )
    codes = codes.with_columns(sku=pl.Series([f"PLANT-{n + 1:02}" for n in range(count)]))
    items = pl.concat(
        codes.with_columns(pl.col("rate") * size, location=pl.lit(branch))
        for branch, size in _BRANCHES.items()
    )
    rate, keys = items["rate"].to_numpy(), items.select("sku", "location")
    ago = np.arange(weeks, 0, -1)
    season = 1 + 0.4 * np.sin(-2 * np.pi * ago / 52)
    units = random.poisson(np.outer(rate, season) * random.gamma(10, 0.1, (len(rate), weeks)))
    # Both branches were sent the same deliveries, which is too much for the smaller one.
    delivered = np.tile(rate[:count], len(_BRANCHES))
    lots = [
        keys.with_columns(
            on_hand=random.poisson(share * delivered),
            expiry_date=today + timedelta(days=_LIFE_DAYS - 7 * age - 1),
        )
        for age, share in enumerate((0.9, 0.4, 0.1, 0.02))
    ]
    return {
        "demand": weekly_rows(keys, units, today - timedelta(weeks=weeks), "date"),
        "items": items.drop("rate").with_columns(
            category=pl.lit("Plants"),
            supplier=pl.lit(_SUPPLIER),
            pack_size=_PACK,
            active=pl.lit("yes"),
            shelf_life_days=_LIFE_DAYS,
        ),
        "suppliers": pl.DataFrame({"supplier": _SUPPLIER, "lead_time_days": 7, "review_days": 7}),
        "stock": pl.concat(lots)
        .filter(pl.col("on_hand") > 0)
        .sort("location", "sku", "expiry_date"),
    }
