slice_name: Orders by supplier, most urgent first
viz_type: table
params:
  viz_type: table
  query_mode: raw
  all_columns: [supplier, location, status, lines, urgent_lines, value, min_order_value, run_out_date, as_of]
  order_by_cols: ['["rank", true]']
  row_limit: 1000
  table_timestamp_format: '%Y-%m-%d'
  show_cell_bars: false
  allow_render_html: false
  column_config:
    value: {d3NumberFormat: ',.0f'}
    min_order_value: {d3NumberFormat: ',.0f'}
uuid: 5297cddf-e8d0-5de1-a85f-4fc5c2fff91f
dataset_uuid: b2dcf7b3-c716-5f2a-8c1d-951ff9ea16e9
version: 1.0.0
