"""The table of each item's class and fitted demand distribution."""

from schemas.tables.declaration import ITEM, ITEM_KEY, ITEM_NO, Column, Table

FEWEST_SALES, FEWEST_PERIODS = 3, 8
PERIODS_AHEAD = {"day": 28, "week": 13, "month": 12}
MOST_FORECAST_ROWS = 1_000_000
EFFECTS = {
    "season": "The seasonal factor included in mean. 1 means no effect.",
    "weekday": "The day-of-week factor included in mean. 1 means no effect.",
    "event": "The factor for promotions, other events and closures included in mean. 1 means no "
    "effect.",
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
            "With items ranked by units sold: AA for the first 40% of all units, A up to 80%, B "
            "up to 95%, and C for the rest.",
        ),
        Column("demand_model", "VARCHAR", "The model that fitted the distribution."),
        Column(
            "distribution",
            "VARCHAR",
            "The distribution of one period's demand: poisson, negative_binomial, binomial, "
            "constant or empirical.",
        ),
        Column("distribution_mean", "DOUBLE", "Mean of the distribution, in units per period."),
        Column("distribution_variance", "DOUBLE", "Variance of the distribution."),
        Column("size", "DOUBLE", "n of the binomial or negative binomial, as SciPy takes it."),
        Column(
            "probability", "DOUBLE", "p of the binomial or negative binomial, as SciPy takes it."
        ),
        Column(
            "variance_factor",
            "DOUBLE",
            "The calibration factor included in distribution_variance. Under auto, it makes the "
            "upper tails of the distributions match the catalogue's recent demand. Under "
            "smoothing, it is the factor at which recent cycles would have met this item's "
            "target. Otherwise null.",
        ),
        Column(
            "correction",
            "DOUBLE",
            "Under auto, the factor by which the gradient-boosted trees, or a change of level, "
            "adjusted the item's smoothed demand to give distribution_mean. 1 means no adjustment.",
        ),
        Column(
            "fit_distance",
            "DOUBLE",
            "Goodness of fit: the largest gap between the fitted and the observed cumulative "
            "distributions, from 0 (identical) to 1. Under auto, a large gap often means that the "
            "level of demand has changed.",
        ),
        Column(
            "thin_history",
            "BOOLEAN",
            f"Fewer than {FEWEST_SALES} periods with demand or {FEWEST_PERIODS} observed: too "
            "little to promise this item's service.",
        ),
        Column(
            "value_class",
            "VARCHAR",
            "With items ranked by the cost of the units sold: A for the first 80% of that money, "
            "B up to 95%, and C for the rest. Null for an item with no unit_cost.",
        ),
        Column(
            "echelon_dispersion",
            "DOUBLE",
            "For a centre, the variance ÷ mean of the demand at it and all its stores, from the "
            "forecast errors of their summed series. Its other columns are of its own sales.",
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
            "The variance of demand. It includes a share of the forecast error that the periods "
            "have in common, so that the variances of the next R + L periods add up to the "
            "variance of their total.",
        ),
        *(Column(name, "DOUBLE", description) for name, description in EFFECTS.items()),
        Column("echelon_mean", "DOUBLE", "For a centre, the sum of its mean and its stores'."),
        ITEM_NO,
    ),
)

TABLES = (DEMAND_PROFILE, FORECAST)
