"""Tables that set the service measures side by side."""

from schemas.tables.declaration import Table

TABLES: tuple[Table, ...] = ()
