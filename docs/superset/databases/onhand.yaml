# Add sqlalchemy_uri before you import: see ../../dashboards.md.
database_name: onhand
expose_in_sqllab: true
allow_csv_upload: false
cache_timeout: -1  # no cache, so that each refresh shows at once
extra: {}
uuid: fb96349e-17d9-56fc-bd91-60239e217f05
version: 1.0.0
