"""Bounds on the data, well above real use. Past them a value is a mistake, not demand."""

from datetime import date, timedelta

MAX_QUANTITY = 1_000_000_000
MAX_CODE_LENGTH = 500
MAX_PERIODS = 10_000
MAX_WAIT_PERIODS = 2_000  # for a review period or a lead time

# After 1970, because a missing timestamp is often exported as the Unix epoch.
EARLIEST_DATE = date(1971, 1, 1)


def latest_date() -> date:
    """Open orders may be dated ahead, but not by years."""
    return date.today() + timedelta(days=731)
