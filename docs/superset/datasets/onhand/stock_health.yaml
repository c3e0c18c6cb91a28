table_name: stock_health
columns:
- {column_name: sku, type: VARCHAR}
- {column_name: location, type: VARCHAR}
- {column_name: supplier, type: VARCHAR}
- {column_name: state, type: VARCHAR}
metrics:
- {metric_name: Stock value, expression: sum(stock_value), d3format: ',.0f'}
- {metric_name: Out or at risk, expression: "sum((state IN ('out', 'at_risk'))::INTEGER)", d3format: ',.0f'}
- {metric_name: In excess or dead, expression: sum(excess_value), d3format: ',.0f'}
uuid: 83f3fe3b-8eb6-5720-967c-394fc59dece9
database_uuid: fb96349e-17d9-56fc-bd91-60239e217f05
version: 1.0.0
