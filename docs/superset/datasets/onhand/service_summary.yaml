table_name: service_summary
columns:
- {column_name: grouped_by, type: VARCHAR}
- {column_name: segment, verbose_name: Class, type: VARCHAR}
metrics:
- {metric_name: Items, expression: max(items), d3format: ',.0f'}
- {metric_name: Stock value, expression: max(stock_value), d3format: ',.0f'}
- {metric_name: Fill rate, expression: max(volume_fill_rate), d3format: .1%}
- {metric_name: Approximate items, expression: max(approximate_items), d3format: ',.0f'}
uuid: bf208a38-b737-5fd5-bedc-a9fdd0f27642
database_uuid: fb96349e-17d9-56fc-bd91-60239e217f05
version: 1.0.0
