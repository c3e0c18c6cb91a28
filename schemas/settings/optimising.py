"""Settings for one target over the whole catalogue."""

from schemas.settings.fields import SettingsGroup

BACKTEST_TARGETS = (0.7, 0.8, 0.9, 0.95, 0.99)


class OptimiseSettings(SettingsGroup):
    """One target for the whole catalogue"""
