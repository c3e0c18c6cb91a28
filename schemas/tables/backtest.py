"""Tables of the backtest."""

from schemas.tables.declaration import Table

TABLES: tuple[Table, ...] = ()
