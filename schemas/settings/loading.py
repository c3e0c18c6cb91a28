"""Settings for what the rows of a file mean."""

from typing import Literal

from schemas.settings.fields import SettingsGroup, Share, setting
from schemas.settings.pairs import Pairs


class LoadSettings(SettingsGroup):
    """What the rows of the files given mean"""

    include: Pairs = setting(
        (),
        "keep only the rows with these values, whatever onhand takes them to mean; stock.HEADER "
        "is for one kind of file. Repeatable",
        "HEADER=A,B",
    )
    exclude: Pairs = setting((), "leave out the rows with these values. Repeatable", "HEADER=A,B")
    inactive: Pairs = setting(
        (), "values in the item file that stop an item being ordered. Repeatable", "HEADER=A,B"
    )
    demand_sign: Literal["auto", "positive", "negative"] = setting(
        "auto",
        "negative flips a stock-movement export; auto goes by the movement types, and stops if "
        "a file with none looks like one",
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
