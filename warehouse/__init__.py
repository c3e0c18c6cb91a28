"""DuckDB storage: connections, SQL files, migrations, the writer lock and publishing."""
