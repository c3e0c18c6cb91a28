SELECT
    count(*) AS items,
    count(*) FILTER (state = 'excess') AS excess_items,
    count(*) FILTER (state = 'dead') AS dead_items,
    coalesce(sum(excess_units), 0) AS excess_units,
    sum(excess_value) AS excess_value,
    count(*) FILTER (excess_units > 0 AND excess_value IS NULL) AS excess_without_cost,
    sum(greatest(on_hand, 0)) AS on_hand,
    sum(stock_value) AS stock_value
FROM stock_health
