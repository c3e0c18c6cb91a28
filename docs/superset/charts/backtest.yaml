slice_name: The last backtest
viz_type: table
params:
  viz_type: table
  groupby: [model]
  metrics: [Promised CSL, Delivered CSL, Fill rate, Stock value]
  adhoc_filters:
  - {clause: WHERE, expressionType: SQL, sqlExpression: segment = 'all' AND is_run_target}
  timeseries_limit_metric: Delivered CSL
  order_desc: true
  query_mode: aggregate
  show_cell_bars: false
  allow_render_html: false
uuid: 66e67b1f-eb76-55de-bd52-e38d32120b20
dataset_uuid: a6b7c2f9-abad-5eaa-aad0-77feffa112f8
version: 1.0.0
