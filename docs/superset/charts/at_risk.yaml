slice_name: Items out or at risk
viz_type: big_number_total
params: {viz_type: big_number_total, metric: Out or at risk, y_axis_format: ',.0f', header_font_size: 0.5}
uuid: 096a99cd-b207-5d95-9466-2092edd5da0c
dataset_uuid: 83f3fe3b-8eb6-5720-967c-394fc59dece9
version: 1.0.0
