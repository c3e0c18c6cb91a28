"""Bounds on the data, set well above real use. A value beyond them is taken to be a mistake."""

from datetime import date, timedelta

MAX_QUANTITY = 1_000_000_000
MAX_MONEY = 1e12
MAX_CODE_LENGTH = 500
MAX_PERIODS = 10_000
MAX_WAIT_PERIODS = 2_000  # for a review period or a lead time

MAX_FILE_BYTES = 20_000_000_000  # also for what a gzip file unpacks to
MAX_WORKBOOK_BYTES = 1_000_000_000  # unpacked; a workbook is read whole
MAX_SHEET_CELLS = 50_000_000
MAX_LINE_CHARACTERS = 1_000_000
# Real tables compress by a factor of 5 to 50. The ratio is not checked for a gzip file that unpacks
# to ANY_GZIP_BYTES or less.
MAX_GZIP_RATIO = 200
ANY_GZIP_BYTES = 200_000_000

# After 1970, because a missing timestamp is often exported as the Unix epoch.
EARLIEST_DATE = date(1971, 1, 1)


def latest_date() -> date:
    """Open orders may be dated ahead, but not by years."""
    return date.today() + timedelta(days=731)
