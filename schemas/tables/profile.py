"""The table of each item's class and fitted law."""

from schemas.tables.declaration import ITEM, ITEM_KEY, ITEM_NO, Column, Table

FEWEST_SALES, FEWEST_PERIODS = 3, 8
PERIODS_AHEAD = {"day": 28, "week": 13, "month": 12}
MOST_FORECAST_ROWS = 1_000_000
EFFECTS = {
    "season": "The factor in mean for the time of year. 1 is none.",
    "weekday": "The factor for the day of the week, likewise.",
    "event": "The factor for promotions, other events and closures, likewise.",
    "user": "The user's own forecast ÷ the model's. Null where the model expected no demand.",
}

DEMAND_PROFILE = Table(
    "demand_profile",
    "item",
    ITEM_KEY,
    (
        *ITEM,
        Column("periods", "INTEGER", "Periods observed."),
        Column("demand_periods", "INTEGER", "Observed periods with demand."),
        Column("total_units", "BIGINT", "Units in the observed periods."),
        Column("mean", "DOUBLE", "Sample mean, in units per period."),
        Column("variance", "DOUBLE", "Sample variance (n − 1) of the units per period."),
        Column("adi", "DOUBLE", "Average demand interval: periods ÷ demand_periods."),
        Column("cv2", "DOUBLE", "Squared coefficient of variation of the non-zero demands."),
        Column("pattern", "VARCHAR", "smooth, erratic, intermittent, lumpy or no_demand."),
        Column(
            "volume_class",
            "VARCHAR",
            "By falling units: AA until 40% of all units, A to 80%, B to 95%, then C.",
        ),
        Column("demand_model", "VARCHAR", "The model that made the law."),
        Column(
            "distribution",
            "VARCHAR",
            "The law of one period's demand: poisson, negative_binomial, binomial, constant or "
            "empirical.",
        ),
        Column("distribution_mean", "DOUBLE", "Mean of the law, in units per period."),
        Column("distribution_variance", "DOUBLE", "Variance of the law."),
        Column("size", "DOUBLE", "n of the binomial or negative binomial, as SciPy takes it."),
        Column("probability", "DOUBLE", "p of the binomial or negative binomial, likewise."),
        Column(
            "variance_factor",
            "DOUBLE",
            "The factor in distribution_variance. Under auto, it makes the laws' upper tails "
            "match the catalogue's recent demand. Under smoothing, it made recent cycles deliver "
            "this item's target. Otherwise null.",
        ),
        Column(
            "correction",
            "DOUBLE",
            "Under auto, the factor in distribution_mean that the boosted trees put on the item's "
            "own averages. 1 is none.",
        ),
        Column(
            "fit_distance",
            "DOUBLE",
            "Goodness of fit: the widest gap between the law's CDF and that of the observed "
            "periods, from 0 (the same) to 1. Under auto, a large gap often means that demand "
            "has moved.",
        ),
        Column(
            "thin_history",
            "BOOLEAN",
            f"Fewer than {FEWEST_SALES} periods with demand or {FEWEST_PERIODS} observed: too "
            "little to promise this item's service.",
        ),
        Column(
            "coming_means",
            "DOUBLE[]",
            "The mean of each coming period. Empty if they are all distribution_mean.",
            published=False,
        ),
        ITEM_NO,
    ),
)

FORECAST = Table(
    "forecast",
    "item and coming period: {day} days, {week} weeks or {month} months, or R + L if that is more. "
    "A large catalogue has fewer periods, to keep within {rows:,} rows".format(
        **PERIODS_AHEAD, rows=MOST_FORECAST_ROWS
    ),
    (*ITEM_KEY, "periods_ahead"),
    (
        *ITEM,
        Column("periods_ahead", "INTEGER", "1 for the period after the last whole one."),
        Column("period_start", "DATE", "Its first day. Null after a history of one period."),
        Column("mean", "DOUBLE", "Expected demand, in units."),
        Column(
            "variance",
            "DOUBLE",
            "Its variance, with a share of the error that the periods have in common: those of "
            "the next R + L add up to the variance of their total.",
        ),
        *(Column(name, "DOUBLE", description) for name, description in EFFECTS.items()),
        ITEM_NO,
    ),
)

TABLES = (DEMAND_PROFILE, FORECAST)
