"""Every table, declared once."""

from schemas.tables import audit, catalogue, policy, profile, storage

ALL_TABLES = tuple(
    table for module in (policy, profile, catalogue, audit, storage) for table in module.TABLES
)
PUBLISHED_TABLES = tuple(table for table in ALL_TABLES if table.published)
STORED_TABLES = tuple(table for table in ALL_TABLES if table.stored)
