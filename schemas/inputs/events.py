"""The events file: promotions and closures, past and to come."""

from schemas.inputs.declaration import InputKind, column_maker
from schemas.inputs.items import CATEGORY, SUPPLIER
from schemas.inputs.keys import LOCATION, SKU

_column = column_maker("events")

EVENTS_FILE = InputKind(
    name="events",
    help="promotions and closures, past and to come",
    use="latest",
    table="event_rows",
    columns=(
        _column("start", "date", "The event's first day.", required=True),
        _column(
            "end",
            "date",
            "Its last day. Null for an event of one day.",
            required=True,
            may_be_blank=True,
        ),
        SKU.optional(),
        LOCATION,
        CATEGORY,
        _column("name", "text", "What the event is called."),
        _column(
            "uplift", "text", "What it does to demand, as given: +50%, or a multiple such as 2."
        ),
        SUPPLIER,
    ),
    in_order=(("start", "end"),),
)
