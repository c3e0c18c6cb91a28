"""Settings for one target over the whole catalogue."""

from schemas.settings.fields import SettingsGroup


class OptimiseSettings(SettingsGroup):
    """One target for the whole catalogue"""
