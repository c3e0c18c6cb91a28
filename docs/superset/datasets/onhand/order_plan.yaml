table_name: order_plan
columns:
- {column_name: supplier, type: VARCHAR}
- {column_name: location, type: VARCHAR}
- {column_name: review_date, type: DATE, is_dttm: true}
metrics:
- {metric_name: Expected spend, expression: sum(expected_spend), d3format: ',.0f'}
uuid: f39494c3-b107-5f33-837a-32d2f36cc59b
database_uuid: fb96349e-17d9-56fc-bd91-60239e217f05
version: 1.0.0
