slice_name: The scorecard, by segment
viz_type: table
params:
  viz_type: table
  groupby: [segment, basis]
  metrics: [Cycles, Promised CSL, Delivered CSL, Sold out, Forecast bias, RMSE, RMSE of a moving average]
  timeseries_limit_metric: Cycles
  order_desc: true
  query_mode: aggregate
  show_cell_bars: false
  allow_render_html: false
uuid: 9b52e0c7-48d3-5f16-b7a4-1c6d2e93f508
dataset_uuid: 0f4a7d52-6c1e-5b38-9a27-d3e85b14c6f0
version: 1.0.0
