"""Tables that say what was loaded, checked, set aside and run."""

from schemas.tables.declaration import Column, Table

LOAD_ID = Column("load_id", "INTEGER", "The number of the load.")
_FILE = Column("file", "VARCHAR", "The file or database source.")

LOADS = Table(
    "loads",
    "input in the warehouse",
    ("load_id",),
    (
        LOAD_ID,
        _FILE,
        Column("kind", "VARCHAR", "The kind of input, such as demand or items."),
        Column(
            "status",
            "VARCHAR",
            "active, or replaced: the previous version of a file, kept so that it can be restored.",
        ),
        Column("replaces", "INTEGER", "The load that this one replaced."),
        Column("precedence", "INTEGER", "Where files overlap, the higher number wins."),
        Column(
            "overlap",
            "VARCHAR",
            "replace if its rows replace other files' rows for the same item and day; add if they "
            "add to them.",
        ),
        Column("row_count", "BIGINT", "Rows read."),
        Column("rejected_count", "BIGINT", "Rows set aside when it was read."),
        Column("content_hash", "VARCHAR", "SHA-256 of the content."),
        Column("options", "VARCHAR", "The settings that it was read with, as JSON."),
        Column(
            "reader_version",
            "INTEGER",
            "The version of the rules that it was read by; null for the first release. A file "
            "that was read by older rules is read again the next time it is given.",
        ),
        Column("loaded_at", "TIMESTAMP", "When it was loaded, in UTC."),
        Column("run_id", "BIGINT", "The run that loaded it."),
    ),
)

REJECTED_ROWS = Table(
    "rejected_rows",
    "input row set aside",
    (),
    (
        _FILE,
        Column("line", "BIGINT", "Line of a text file, row of a sheet, or record number, from 1."),
        Column("reason", "VARCHAR", "Why the row was set aside."),
        Column("row_as_read", "VARCHAR", "The row's values, as a JSON object."),
    ),
)

VALIDATION_RESULTS = Table(
    "validation_results",
    "check of a file, of the whole history or of the plan",
    (),
    (
        Column("file", "VARCHAR", "The input checked. Null for the whole history or the plan."),
        Column("check_name", "VARCHAR", "What was checked."),
        Column("expectation", "VARCHAR", "The Great Expectations class, if one made the check."),
        Column(
            "outcome",
            "VARCHAR",
            "passed; set_aside (rows are in rejected_rows); warning (needs a look); "
            "or note (a rule was applied).",
        ),
        Column(
            "checked", "BIGINT", "How many rows were checked. Null if the check is not about rows."
        ),
        Column("found", "BIGINT", "How many rows, items or periods the check found."),
        Column("message", "VARCHAR", "What was found, in words."),
    ),
)

RUNS = Table(
    "runs",
    "run",
    ("run_id",),
    (
        Column("run_id", "BIGINT", "Counts up from 1 in each warehouse."),
        Column("command", "VARCHAR", "The command that started it."),
        Column(
            "status", "VARCHAR", "published, unchanged, refused, failed, interrupted or running."
        ),
        Column("message", "VARCHAR", "Why it did not publish."),
        Column("started_at", "TIMESTAMP", "In UTC."),
        Column("finished_at", "TIMESTAMP", "In UTC."),
        Column("settings", "VARCHAR", "Every setting, as JSON."),
        Column("inputs", "VARCHAR", "Each input given and what became of it, as JSON."),
        Column("period", "VARCHAR", "day, week or month."),
        Column("last_date", "DATE", "The latest date in the demand history."),
        Column("items", "BIGINT", "Items in the catalogue."),
        Column("rows_read", "BIGINT", "Rows in all active loads."),
        Column("rows_rejected", "BIGINT", "Rows set aside."),
        Column("timings", "VARCHAR", "Seconds per step, as JSON."),
        Column("version", "VARCHAR", "The version of onhand."),
        Column("flow_run_id", "VARCHAR", "The id of the flow run in Prefect."),
        Column(
            "warning",
            "VARCHAR",
            "Set if total stock moved far more than demand did, or orders used a stale file.",
        ),
        Column("fingerprint", "VARCHAR", "Hash of all that the plan depends on.", published=False),
    ),
)

TABLES = (LOADS, REJECTED_ROWS, VALIDATION_RESULTS, RUNS)
