"""Tables of past policies."""

from schemas.tables.declaration import Table

TABLES: tuple[Table, ...] = ()
