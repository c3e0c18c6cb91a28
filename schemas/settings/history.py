"""Settings for turning rows into demand per period."""

from typing import Literal

from schemas.settings.fields import SettingsGroup, setting
from schemas.units import Period


class HistorySettings(SettingsGroup):
    """From rows to periods"""

    period: Period | None = setting(
        None, "sum demand to this (default: the finest that the dates allow)"
    )
    fractions: Literal["up", "nearest"] = setting(
        "up", "how a period's sum is rounded to whole units"
    )
    partial_periods: Literal["drop", "keep"] = setting(
        "drop", "whether a part-covered first or last period counts in the fit"
    )
    stray_dates: Literal["drop", "keep"] = setting(
        "drop", "whether a few rows dated far from all the others count"
    )
