table_name: backtest_summary
columns:
- {column_name: model, verbose_name: Model, type: VARCHAR}
- {column_name: segment, type: VARCHAR}
- {column_name: is_run_target, type: BOOLEAN}
metrics:
- {metric_name: Promised CSL, expression: max(promised_csl), d3format: .1%}
- {metric_name: Delivered CSL, expression: max(delivered_csl), d3format: .1%}
- {metric_name: Fill rate, expression: max(delivered_fill_rate), d3format: .1%}
- {metric_name: Stock value, expression: max(mean_stock_value), d3format: ',.0f'}
uuid: a6b7c2f9-abad-5eaa-aad0-77feffa112f8
database_uuid: fb96349e-17d9-56fc-bd91-60239e217f05
version: 1.0.0
