"""Settings for what the rows of a file mean."""

from typing import Literal

from schemas.settings.fields import SettingsGroup, Share, setting
from schemas.settings.pairs import Pairs


class LoadSettings(SettingsGroup):
    """What the rows of the files given mean"""

    include: Pairs = setting(
        (),
        "keep only the rows with these values, even if onhand would leave them out; write "
        "stock.HEADER to apply it to one kind of file. Repeatable",
        "HEADER=A,B",
    )
    exclude: Pairs = setting((), "leave out the rows with these values. Repeatable", "HEADER=A,B")
    inactive: Pairs = setting(
        (), "values in the item file that stop an item being ordered. Repeatable", "HEADER=A,B"
    )
    demand_sign: Literal["auto", "positive", "negative"] = setting(
        "auto",
        "the sign of demand in the file; use negative for an export of stock movements. auto "
        "uses the movement types, and stops if a file without them looks like such an export",
    )
    returns: Literal["net", "ignore"] | None = setting(
        None,
        "whether to subtract rows of the opposite sign from demand (default: net, but ignore "
        "for stock movements, where such rows are receipts)",
    )
    overlap: Literal["replace", "add"] = setting(
        "replace",
        "when another file has the same item and day: replace its rows, or add to them, as "
        "for a second sales channel",
    )
    max_rejected: Share = setting(
        0.05, "refuse a file if more than this share of its rows is bad", "SHARE"
    )
