"""Every table, declared once."""

from schemas.tables import (
    audit,
    backtest,
    buying,
    catalogue,
    changes,
    expiry,
    history,
    lead_times,
    measures,
    network,
    optimisation,
    orders,
    policy,
    profile,
    records,
    storage,
)

_MODULES = (
    policy, profile, catalogue, measures, changes, backtest, optimisation, orders, buying, audit,
    storage, history, lead_times, records, expiry, network,
)  # fmt: skip

ALL_TABLES = tuple(table for module in _MODULES for table in module.TABLES)
PUBLISHED_TABLES = tuple(table for table in ALL_TABLES if table.published)
STORED_TABLES = tuple(table for table in ALL_TABLES if table.stored and table.in_working_file)
