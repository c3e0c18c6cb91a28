"""Settings for turning rows into demand per period."""

from schemas.settings.fields import SettingsGroup, Share, setting
from schemas.units import Period


class HistorySettings(SettingsGroup):
    """What the rows mean"""

    period: Period | None = setting(
        None, "sum demand to this (default: the finest that the dates allow)"
    )
    max_rejected: Share = setting(
        0.05, "refuse a file if more than this share of its rows is bad", "SHARE"
    )
