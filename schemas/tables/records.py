"""Tables of what buyers decided, and of how past plans turned out."""

from schemas.tables.declaration import ITEM, RUN_ID, Column, Table

RIVAL_PERIODS = 12

# These are the columns of a decision in the records file too.
DECISION_COLUMNS = (
    Column("decision_id", "BIGINT", "Counts up from 1, in the order of recording."),
    Column(
        "line_id",
        "BIGINT",
        "The decision_id under which the line was first recorded. Its corrections share it.",
    ),
    *ITEM,
    Column("proposed", "DOUBLE", "The units that onhand proposed. Null if it proposed nothing."),
    Column("quantity", "DOUBLE", "The units ordered. 0 for a line that was declined or cancelled."),
    Column("decided_at", "DATE", "The day on which the order was placed."),
    Column("due_date", "DATE", "The day on which it is due. Null if nothing was ever ordered."),
    Column("order_id", "VARCHAR", "The buyer's order number, or else onhand's, such as OH-000017."),
    Column("note", "VARCHAR", "The buyer's note."),
    Column("hold_until", "DATE", "The first day on which the item may be proposed again."),
    Column("supplier", "VARCHAR", "The item's supplier on that day."),
    Column("supplied_from", "VARCHAR", "For a shipment, the location that sends it. Else null."),
    Column("unit_cost", "DOUBLE", "Money per unit, on that day."),
    Column("stopped", "BOOLEAN", "Whether the item seemed to have stopped selling, on that day."),
    Column("proposals_run_id", "BIGINT", "The run whose proposals it answers, if there was one."),
    Column("recorded_at", "TIMESTAMP", "When it was recorded, in UTC."),
)
DECISIONS = Table(
    "decisions",
    "recorded line. A correction adds a row, so filter on is_current before adding up",
    ("decision_id",),
    (
        *DECISION_COLUMNS,
        Column("is_current", "BOOLEAN", "False if a later decision has corrected it."),
    ),
)

ASSUMED_ORDERS = Table(
    "assumed_orders",
    "recorded line that the files of the last `onhand orders` did not yet show in full",
    ("line_id",),
    (
        *DECISIONS.columns_named(
            *("line_id", "sku", "location", "order_id", "decided_at", "due_date", "quantity"),
            *("supplier", "supplied_from"),
        ),
        Column("assumed", "DOUBLE", "Of quantity, the units that no file shows open or received."),
        Column(
            "counted",
            "BOOLEAN",
            "Whether they count as on order. A line that is too overdue for that is listed one "
            "last time, with false.",
        ),
        RUN_ID,
    ),
)


def _errors(prefix: str, whose: str) -> tuple[Column, ...]:
    return (
        Column(f"{prefix}bias", "DOUBLE", f"{whose} ÷ demand − 1. Above 0, it was too high."),
        Column(f"{prefix}mae", "DOUBLE", f"The mean absolute error of {whose}, in units per item."),
        Column(f"{prefix}rmse", "DOUBLE", f"The root mean squared error of {whose}, in units."),
    )


SCORECARD = Table(
    "scorecard",
    "scored period and segment",
    ("period_start", "segment"),
    (
        Column("period_start", "DATE", "First day of the period."),
        Column("period", "VARCHAR", "day, week or month."),
        Column(
            "segment",
            "VARCHAR",
            "all; a pattern or a volume class, as the plan had it; changed (the buyer ordered "
            "another quantity than was proposed for the cycle) or unchanged.",
        ),
        Column("items", "BIGINT", "Items that had a forecast, and whose demand was observed."),
        Column("cycles", "BIGINT", "Cycles with demand and a promise that ended in the period."),
        Column("served_cycles", "BIGINT", "Of cycles, those in which no demand exceeded stock."),
        Column("promised_csl", "DOUBLE", "The mean CSL that the plans published for those cycles."),
        Column("delivered_csl", "DOUBLE", "served_cycles ÷ cycles."),
        Column(
            "basis",
            "VARCHAR",
            "observed (judged by the stock files), replayed (by a replay of the published "
            "levels) or mixed. Null with no cycles.",
        ),
        Column("observed_cycles", "BIGINT", "Of cycles, those judged by stock files throughout."),
        Column(
            "sold_out_cycles",
            "BIGINT",
            "Of served_cycles, those in which demand took exactly all the observed stock. If the "
            "history holds sales, more may have been asked for.",
        ),
        Column("demand", "DOUBLE", "Units asked for."),
        Column("forecast", "DOUBLE", "Units that the plan expected."),
        *_errors("", "forecast"),
        Column(
            "rival_forecast",
            "DOUBLE",
            f"Units that the mean of the {RIVAL_PERIODS} periods before the plan gave.",
        ),
        *_errors("rival_", "rival_forecast"),
        Column("plan_run_id", "BIGINT", "The last plan made before any of the period was known."),
    ),
)

# These are filled only while orders are being worked out, and are then kept in the records.
BOOKED_ORDERS = Table(
    "booked_orders",
    "item and order that today's files show as open",
    (),
    (
        *ITEM,
        Column("number", "VARCHAR", "Its order number, in a form for comparing."),
        Column("reference", "VARCHAR", "That, or else its due date, or else empty text."),
        Column("due_date", "DATE", "Its earliest due date."),
        Column("quantity", "DOUBLE", "Units still to be delivered."),
    ),
    published=False,
)
COUNTED_STOCK = Table(
    "counted_stock",
    "item of today's stock file",
    (),
    (*ITEM, Column("shelf", "DOUBLE", "on_hand − backorders. Null if a row was set aside.")),
    published=False,
)
FOLLOWED_LINES = Table(
    "followed_lines",
    "recorded line that is not too overdue to count",
    ("line_id",),
    (
        *DECISIONS.columns_named("line_id"),
        Column("shown", "DOUBLE", "The units that the ERP's files have shown, open or received."),
    ),
    published=False,
)
RECONCILING_TABLES = (BOOKED_ORDERS, COUNTED_STOCK, FOLLOWED_LINES)

TABLES = (DECISIONS, ASSUMED_ORDERS, SCORECARD, *RECONCILING_TABLES)
