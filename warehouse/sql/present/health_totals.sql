SELECT
    state,
    count(*) AS items,
    sum(excess_units) AS units,
    sum(excess_value) AS value,
    count(*) FILTER (excess_value IS NULL) AS items_without_cost,
    min_by(
        {'sku': sku, 'location': location},
        (-coalesce(excess_value, 0), -excess_units, sku, location),
        3
    ) AS examples
FROM stock_health
WHERE state IN ('excess', 'dead')
GROUP BY state
ORDER BY state DESC
