table_name: purchase_orders
columns:
- {column_name: supplier, type: VARCHAR}
- {column_name: location, type: VARCHAR}
- {column_name: status, type: VARCHAR}
- {column_name: lines, type: BIGINT}
- {column_name: value, type: DOUBLE}
- {column_name: min_order_value, type: DOUBLE}
- {column_name: run_out_date, type: DATE, is_dttm: true}
- {column_name: as_of, type: DATE, is_dttm: true}
- {column_name: rank, type: BIGINT}
metrics:
- {metric_name: To order, expression: 'coalesce(sum(value), 0)', d3format: ',.0f'}
uuid: b2dcf7b3-c716-5f2a-8c1d-951ff9ea16e9
database_uuid: fb96349e-17d9-56fc-bd91-60239e217f05
version: 1.0.0
