slice_name: In excess or dead, in money
viz_type: big_number_total
params: {viz_type: big_number_total, metric: In excess or dead, y_axis_format: ',.0f', header_font_size: 0.5}
uuid: 4592aa30-4bba-5c15-96f5-b4d2b5325925
dataset_uuid: 83f3fe3b-8eb6-5720-967c-394fc59dece9
version: 1.0.0
