"""The table of each item's class and fitted law."""

from schemas.tables.declaration import ITEM, ITEM_KEY, ITEM_NO, Column, Table

FEWEST_SALES, FEWEST_PERIODS = 3, 8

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
            "Under auto, the factor in distribution_variance that made the catalogue's recent "
            "cycles deliver this item's target. Otherwise null.",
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
        ITEM_NO,
    ),
)

TABLES = (DEMAND_PROFILE,)
