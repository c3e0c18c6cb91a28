slice_name: Service promised and delivered
viz_type: echarts_timeseries_line
params:
  viz_type: echarts_timeseries_line
  x_axis: period_start
  time_grain_sqla: P1D
  metrics: [Promised CSL, Delivered CSL]
  # A period in which no cycle ends would break the line.
  adhoc_filters:
  - {clause: WHERE, expressionType: SQL, sqlExpression: segment = 'all' AND cycles > 0}
  y_axis_format: .0%
  truncateYAxis: true
  show_legend: true
  markerEnabled: true
uuid: c3871f6b-2ad9-5e40-85bc-7f09a4d61e23
dataset_uuid: 0f4a7d52-6c1e-5b38-9a27-d3e85b14c6f0
version: 1.0.0
