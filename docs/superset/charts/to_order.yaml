slice_name: To order now, in money
viz_type: big_number_total
params: {viz_type: big_number_total, metric: To order, y_axis_format: ',.0f', header_font_size: 0.5}
uuid: 85714732-47dc-573e-bd10-f0e6d91c5faa
dataset_uuid: b2dcf7b3-c716-5f2a-8c1d-951ff9ea16e9
version: 1.0.0
