# Set sqlalchemy_uri before you import: see ../../dashboards.md.
database_name: onhand
sqlalchemy_uri: duckdb:////PATH/published/onhand.duckdb?access_mode=read_only
expose_in_sqllab: true
cache_timeout: -1
extra: {allows_virtual_table_explore: true}
uuid: fb96349e-17d9-56fc-bd91-60239e217f05
version: 1.0.0
