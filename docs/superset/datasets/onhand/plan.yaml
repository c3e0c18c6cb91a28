table_name: plan
sql: |
  SELECT location, supplier, volume_class, expected_on_hand, unit_cost, fill_rate, distribution_mean, calculation
  FROM policy
  JOIN demand_profile USING (sku, location)
  JOIN items USING (sku, location)
columns:
- {column_name: supplier, type: VARCHAR}
- {column_name: location, type: VARCHAR}
- {column_name: volume_class, type: VARCHAR}
metrics:
- {metric_name: Items, expression: count(*), d3format: ',.0f'}
- {metric_name: Stock value, expression: sum(expected_on_hand * unit_cost), d3format: ',.0f'}
- {metric_name: Fill rate, expression: 'sum(fill_rate * distribution_mean) / nullif(sum(distribution_mean), 0)',
  d3format: .1%}
- {metric_name: Approximate items, expression: count(*) FILTER (WHERE calculation = 'approximate'), d3format: ',.0f'}
uuid: bf208a38-b737-5fd5-bedc-a9fdd0f27642
database_uuid: fb96349e-17d9-56fc-bd91-60239e217f05
version: 1.0.0
