slice_name: The plan, by volume class
viz_type: table
params:
  viz_type: table
  groupby: [segment]
  metrics: [Items, Stock value, Fill rate, Approximate items]
  adhoc_filters:
  - {clause: WHERE, expressionType: SQL, sqlExpression: grouped_by = 'volume_class'}
  timeseries_limit_metric: Stock value
  order_desc: true
  query_mode: aggregate
  show_cell_bars: false
  allow_render_html: false
uuid: 7d1c52e4-90ab-5c3e-8f47-2b6a0c9e31d5
dataset_uuid: bf208a38-b737-5fd5-bedc-a9fdd0f27642
version: 1.0.0
