"""A file of decisions: what a buyer really ordered. `onhand decide` reads it."""

from schemas.inputs.declaration import InputKind, column_maker
from schemas.inputs.keys import LOCATION, SKU
from schemas.inputs.open_orders import DUE_DATE
from schemas.inputs.receipts import ORDER_ID

_column = column_maker("decisions")

# It is not among `KINDS`, because it is an argument of its command and never a setting.
DECISIONS_FILE = InputKind(
    name="decisions",
    help="the edited orders, or any table with sku and quantity, and optionally location, "
    "due_date, order_id, note and hold_until",
    use="fresh",
    table="decision_rows",
    columns=(
        SKU,
        LOCATION,
        _column("quantity", "number", "Units ordered.", required=True, may_be_blank=True),
        DUE_DATE,
        ORDER_ID,
        _column("note", "text", "The buyer's note."),
        _column(
            "hold_until",
            "date",
            "The first day on which the item may be proposed again.",
            may_be_distant=True,
        ),
        _column("run_id", "number", "In a file that `orders` wrote, the run that wrote it."),
        _column("as_of", "date", "In such a file, the day of its proposals."),
    ),
    noun="line",
    sheet_setting="sheet",
)
