"""Tables for acting on the plan."""

from schemas.tables.declaration import Table

TABLES: tuple[Table, ...] = ()
