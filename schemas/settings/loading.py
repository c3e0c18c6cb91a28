"""Settings for what the rows of a file mean."""

from typing import Literal

from schemas.settings.fields import SettingsGroup, Share, setting


class LoadSettings(SettingsGroup):
    """What the rows of the files given mean"""

    demand_sign: Literal["auto", "positive", "negative"] = setting(
        "auto", "negative flips a stock-movement export; auto stops if a file looks like one"
    )
    returns: Literal["net", "ignore"] | None = setting(
        None,
        "what to do with rows of the other sign (default: net, but ignore in stock movements, "
        "where they are receipts)",
    )
    overlap: Literal["replace", "add"] = setting(
        "replace", "for an item and day that another file has too: win, or add, as a sales channel"
    )
    max_rejected: Share = setting(
        0.05, "refuse a file if more than this share of its rows is bad", "SHARE"
    )
