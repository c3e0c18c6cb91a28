"""Find locations that sent no rows for a while, which is not the same as selling nothing."""

import polars as pl

from schemas.units import DAYS_IN
from tasks.history.calendar import Calendar
from tasks.runtime.findings import Finding, counted, listed
from warehouse.store import Store

# A silence has less than this chance. Unless it lasts to the end, it is also longer than a holiday,
# and at a location with enough rows in a step that it is not one item's season.
_SILENCE = {"chance": 1e-3, "least_days_at_end": 3, "least_days": 7, "least_rows": 3}


def find_silences(store: Store, calendar: Calendar) -> list[Finding]:
    """Fill the temporary table `silences`."""
    store.execute("silences", step_days=DAYS_IN[calendar.step], **_SILENCE)
    silences = store.run_text(
        "SELECT coalesce(nullif(location, ''), '(none)'), after_date, before_date "
        "FROM silences ORDER BY ALL"
    )
    ongoing = pl.col("before_date").is_null()
    late = [f"{place} (last row {after})" for place, after, _ in silences.filter(ongoing).rows()]
    past = [
        f"{place} between {after} and {before}" if after else f"{place} before {before}"
        for place, after, before in silences.filter(~ongoing).rows()
    ]
    return [
        Finding.of(
            "no location has gone silent",
            len(late),
            f"{counted(len(late), 'location')} went silent while others still sent rows: "
            f"{listed(late)}. The silence is left out of the fit, not taken as zero demand. Check "
            "for a missing export; if a location has closed, leave it out with --exclude.",
            "warning",
        ),
        Finding.of(
            "locations sent rows throughout",
            len(past),
            f"A location's time with no rows is left out of the fit: {listed(past)}.",
        ),
    ]
