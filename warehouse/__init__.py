"""DuckDB storage: connections, SQL files, migrations, the writer lock and publishing."""

from onhand._packages import share

share(__name__)
