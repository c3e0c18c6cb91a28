"""Bounds on the data, well above real use. Past them a value is a mistake, not demand."""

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
# Tables pack to between a fifth and a fiftieth. A gzip file may always unpack to ANY_GZIP_BYTES.
MAX_GZIP_RATIO = 200
ANY_GZIP_BYTES = 200_000_000

# After 1970, because a missing timestamp is often exported as the Unix epoch.
EARLIEST_DATE = date(1971, 1, 1)


def latest_date() -> date:
    """Open orders may be dated ahead, but not by years."""
    return date.today() + timedelta(days=731)
