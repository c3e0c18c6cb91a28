SELECT
    sku, location, demand_periods, level, stock_value, calculation,
    count(*) OVER () AS items,
    count(*) FILTER (calculation = 'approximate') OVER () AS approximate_items,
    sum(expected_on_hand) OVER () AS total_units,
    sum(stock_value) OVER () AS total_value
FROM planned
WHERE thin_history AND demand_periods > 0
ORDER BY stock_value DESC NULLS LAST, level DESC NULLS LAST, sku, location
LIMIT $most
