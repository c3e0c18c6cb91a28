"""Kinds of input that onhand does not have, to show what a declaration alone gives."""

from schemas.inputs import InputColumn, InputKind
from schemas.inputs.keys import LOCATION, SKU

STRIKES = InputKind(
    name="strike_days",
    help="when nothing could be delivered",
    use="latest",
    table="strike_rows",
    columns=(
        SKU.optional(),
        InputColumn("port", "code", "Where.", "harbour, hafen"),
        InputColumn("start", "date", "The first day.", "start date, from", required=True),
        InputColumn("end", "date", "The last day.", "end date, to", required=True),
        InputColumn("delay", "duration", "How late goods were."),
    ),
    one_of=("sku", "port"),
    in_order=(("start", "end"),),
    unique=("sku", "port", "start"),
    noun="strike",
)

ON_DISPLAY = InputKind(
    name="display",
    help="which items were on display",
    use="latest",
    table="display_rows",
    columns=(
        SKU,
        LOCATION,
        InputColumn("date", "date", "The day.", required=True),
        InputColumn("shown", "flag", "Whether it was.", required=True, may_be_blank=True),
    ),
    wide="shown",
)
