"""Settings for reading a file."""

from schemas.settings.fields import SettingsGroup, setting


class ReadSettings(SettingsGroup):
    """Reading files"""

    sku_column: str | None = setting(None, "the column with the item code", "C")
    date_column: str | None = setting(None, "the column with the date", "C")
    quantity_column: str | None = setting(None, "the column with the quantity", "C")
    location_column: str | None = setting(None, "the column with the location", "C")
