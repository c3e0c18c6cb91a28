slice_name: Expected spend by month, approximate
viz_type: echarts_timeseries_bar
params:
  viz_type: echarts_timeseries_bar
  x_axis: review_date
  time_grain_sqla: P1M
  x_axis_time_format: '%b %Y'
  metrics: [Expected spend]
  show_legend: false
  show_value: true
  y_axis_format: ',.0f'
uuid: 146795ff-abc3-5be9-88f4-bf1cc85796e0
dataset_uuid: f39494c3-b107-5f33-837a-32d2f36cc59b
version: 1.0.0
