"""Read the expiry date of each row of a stock file."""

from calendar import monthrange
from datetime import date, timedelta

import polars as pl

from schemas.limits import EARLIEST_DATE
from tasks.ingest import vocabulary
from tasks.ingest.header_names import plain_words
from tasks.ingest.meaning.interpreter import Interpreter
from tasks.ingest.meaning.label_columns import is_blank_or_no
from tasks.ingest.meaning.tally import with_units
from tasks.ingest.meaning.words import is_header
from tasks.ingest.table import Chunk
from tasks.ingest.values.date_format import ORDERS
from tasks.ingest.values.date_parsing import readings, without_time

_SOON = timedelta(days=365)  # whether a later lot's day and month are swapped hardly matters


def expiry_dates(chunk: Chunk, stock: Interpreter) -> tuple[str, pl.Series] | None:
    """The header of the expiry dates, if there is one, and the last day of each row's units.

    The day is null if it is not known, and `date.max` for units that never expire. A date that is
    unclear is no reason to set a row aside, since its units are still there.
    """
    columns, today = stock.columns, stock.settings.last_day
    has_lots = any(is_header(h, "lot") and not is_header(h, "any expiry") for h in columns.all)
    headers = columns.find("expiry_date", "expiry", *["any expiry"] * has_lots)
    if not headers:
        return None
    header = headers[0]
    columns.use(header, "expiry_date")
    text = without_time(chunk.text(header))
    possible = _possible_days(text.drop_nulls().unique().to_list(), stock.settings.date_format)
    days = {value: _likely_day(found, today) for value, found in possible.items()}
    unclear = [
        value
        for value, found in possible.items()
        if not found or (len(set(found)) > 1 and today <= (days[value] or date.min) < today + _SOON)
    ]
    doubtful = chunk.values.group_by(value=text).agg(pl.sum("on_hand")).sort("value")
    doubtful = doubtful.filter(
        pl.col("value").is_in(unclear), pl.col("on_hand") > 0, ~is_blank_or_no(doubtful["value"])
    )
    if doubtful.height:
        message = (
            f"{header!r} doesn't show clearly when some lots expire: "
            f"{with_units(dict(doubtful.iter_rows()))}. They count as on hand, until the first day "
            "to come that the date could mean. Write the dates as 2027-01-31, or give "
            "--date-format."
        )
        stock.tally.say("expiry dates can be read", message, doubtful.height)
    return header, text.replace_strict(days, default=None, return_dtype=pl.Date).cast(pl.Date)


def _likely_day(possible: list[date], today: date) -> date | None:
    """A date before 1971 stands for none. A lot has expired only if every reading says so."""
    real = sorted(day for day in possible if day >= EARLIEST_DATE)
    return next((day for day in real if day >= today), real[-1] if real else None)


def _possible_days(values: list[str], chosen: str | None) -> dict[str, list[date]]:
    """The last day of each lot, in each order of day and month that fits the whole column."""
    read = {value: readings(value) for value in values}
    ordered = [forms for forms in read.values() if forms.keys() & set(ORDERS)]
    orders = [order for order in ORDERS if all(order in forms for forms in ordered)] or ORDERS
    usable = {"day", *([chosen] if chosen in orders else orders)}
    return {
        value: [date.max]
        if plain_words(value) in vocabulary.NEVER
        else [
            day if form in usable else _month_end(day)
            for form, day in forms.items()
            if form in usable or form.endswith("month")
        ]
        for value, forms in read.items()
    }


def _month_end(day: date) -> date:
    return day.replace(day=monthrange(day.year, day.month)[1])
