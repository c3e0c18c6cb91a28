"""Settings for turning rows into demand per period."""

from datetime import date
from typing import Any, Literal

from pydantic import field_validator

from schemas.settings.fields import SettingsGroup, setting
from schemas.units import Period, Weekday


def holiday_calendar(place: str, years: list[int]) -> dict[date, str]:
    """The public holidays of `COUNTRY` or `COUNTRY-REGION`, with their names."""
    import holidays  # late, because most runs don't need it

    country, _, region = place.partition("-")
    regions = holidays.list_supported_countries().get(country)
    if regions is None:
        raise ValueError("give a two-letter country code such as GB, or one with a region: DE-BY")
    known = {name.upper(): name for name in regions}
    if region and region not in known:
        raise ValueError(f"{country} has these regions: {', '.join(regions) or 'none'}")
    return dict(holidays.country_holidays(country, known.get(region), years))


class HistorySettings(SettingsGroup):
    """From rows to periods"""

    period: Period | None = setting(
        None, "the period to sum demand by (default: the shortest that the dates allow)"
    )
    week_start: Weekday | None = setting(
        None, "the first day of a week (default: that of weekly data, or else monday)"
    )
    fractions: Literal["carry", "up", "nearest"] = setting(
        "carry",
        "how to round a period's demand to whole units; carry moves the remainder to the next "
        "period, which keeps each item's total",
    )
    partial_periods: Literal["drop", "keep"] = setting(
        "drop", "whether to use a first or last period that the data covers only in part"
    )
    stray_dates: Literal["drop", "keep"] = setting(
        "drop", "whether to use a few rows that are dated far from all the others"
    )
    older_rows: Literal["drop", "keep"] = setting(
        "drop",
        "when a changed file starts later than its previous version, whether to keep the "
        "earlier rows",
    )
    holidays: str | None = setting(
        None,
        "a country or region, such as GB or DE-BY; the effect of each of its public holidays is "
        "learned, and lead times in working days wait for them",
        "COUNTRY",
    )
    as_of: date | None = setting(
        None,
        "the day of the decision; later rows are left out of the history (default: the first "
        "day after the history, which ends today at the latest)",
        "DATE",
    )

    @property
    def last_day(self) -> date:
        """The last day that can be history."""
        return self.as_of or date.today()

    @field_validator("holidays")
    @classmethod
    def _known_place(cls, value: str | None) -> str | None:
        if value is None or value.lower() == "none":
            return None
        holiday_calendar(value.upper(), [])
        return value.upper()

    @field_validator("as_of", mode="before")
    @classmethod
    def _iso_date(cls, value: Any) -> date | None:
        """Stricter than pydantic, which would read 20261220 as seconds since 1970."""
        try:
            return value if value is None else date.fromisoformat(str(value).strip())
        except ValueError:
            raise ValueError("give a date as year-month-day, such as 2025-03-31") from None
