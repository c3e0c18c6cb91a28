slice_name: Stock value, by the state of its item
viz_type: echarts_timeseries_bar
params:
  viz_type: echarts_timeseries_bar
  x_axis: state
  metrics: [Stock value]
  show_legend: false
  show_value: true
  y_axis_format: ',.0f'
uuid: 2b3d6c0a-ff63-5f26-a324-344573ffbed0
dataset_uuid: 83f3fe3b-8eb6-5720-967c-394fc59dece9
version: 1.0.0
