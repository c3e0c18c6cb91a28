"""The events file: promotions and closures, past and to come."""

from schemas.inputs.declaration import InputColumn, InputKind
from schemas.inputs.items import CATEGORY, SUPPLIER
from schemas.inputs.keys import LOCATION, SKU

EVENTS_FILE = InputKind(
    name="events",
    help="promotions and closures, past and to come",
    use="latest",
    table="event_rows",
    columns=(
        InputColumn(
            "start",
            "date",
            "The event's first day.",
            """
            start, start date, starting date, from, from date, date from, valid from, begin, von,
            beginn, gültig ab, startdatum, desde, inicio, fecha inicio, fecha de inicio, début,
            date de début, date, datum, fecha
            """,
            required=True,
        ),
        InputColumn(
            "end",
            "date",
            "Its last day. Null for an event of one day.",
            """
            end, end date, ending date, to, to date, date to, valid to, valid until, until, bis,
            ende, gültig bis, enddatum, hasta, fin, fecha fin, fecha de fin, date de fin
            """,
            required=True,
            may_be_blank=True,
        ),
        SKU.optional(),
        LOCATION,
        CATEGORY,
        InputColumn(
            "name",
            "text",
            "What the event is called.",
            """
            name, event, event name, promotion, campaign, description, aktion, bezeichnung, evento,
            promoción, nombre, événement, nom
            """,
        ),
        InputColumn(
            "uplift",
            "text",
            "What it does to demand, as given: +50%, or a multiple such as 2.",
            "uplift, lift, factor, multiplier, effect, faktor, incremento, facteur",
        ),
        SUPPLIER,
    ),
    in_order=(("start", "end"),),
)
