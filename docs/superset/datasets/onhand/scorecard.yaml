table_name: scorecard
columns:
- {column_name: period_start, verbose_name: Period, type: DATE, is_dttm: true}
- {column_name: segment, verbose_name: Segment, type: VARCHAR}
- {column_name: basis, verbose_name: Basis, type: VARCHAR}
metrics:
- {metric_name: Promised CSL, expression: 'sum(promised_csl * cycles) / nullif(sum(cycles), 0)', d3format: .1%}
- {metric_name: Delivered CSL, expression: 'sum(delivered_csl * cycles) / nullif(sum(cycles), 0)', d3format: .1%}
- {metric_name: Cycles, expression: sum(cycles), d3format: ',.0f'}
- {metric_name: Sold out, expression: sum(sold_out_cycles), d3format: ',.0f'}
- {metric_name: Forecast bias, expression: 'sum(forecast) / nullif(sum(demand), 0) - 1', d3format: +.1%}
- {metric_name: RMSE, expression: 'sqrt(sum(rmse * rmse * items) / nullif(sum(items), 0))', d3format: ',.2f'}
- {metric_name: RMSE of a moving average, expression: 'sqrt(sum(rival_rmse * rival_rmse * items) / nullif(sum(items), 0))', d3format: ',.2f'}
uuid: 0f4a7d52-6c1e-5b38-9a27-d3e85b14c6f0
database_uuid: fb96349e-17d9-56fc-bd91-60239e217f05
version: 1.0.0
