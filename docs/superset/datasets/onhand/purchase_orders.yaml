table_name: purchase_orders
columns:
- {column_name: supplier, verbose_name: Supplier, type: VARCHAR}
- {column_name: location, verbose_name: Location, type: VARCHAR}
- {column_name: status, verbose_name: Status, type: VARCHAR}
- {column_name: lines, verbose_name: Lines, type: BIGINT}
- {column_name: urgent_lines, verbose_name: Urgent, type: BIGINT}
- {column_name: value, verbose_name: Value, type: DOUBLE}
- {column_name: min_order_value, verbose_name: Minimum, type: DOUBLE}
- {column_name: run_out_date, verbose_name: First runs out by, type: DATE, is_dttm: true}
- {column_name: as_of, verbose_name: As of, type: DATE, is_dttm: true}
- {column_name: rank, type: BIGINT}
metrics:
- {metric_name: To order, expression: sum(value), d3format: ',.0f'}
uuid: b2dcf7b3-c716-5f2a-8c1d-951ff9ea16e9
database_uuid: fb96349e-17d9-56fc-bd91-60239e217f05
version: 1.0.0
