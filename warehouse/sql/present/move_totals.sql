SELECT
    move,
    count(DISTINCT (sku, location)) AS items,
    sum(quantity) AS units,
    sum(value) AS value,
    count(DISTINCT (sku, location)) FILTER (value IS NULL) AS items_without_cost
FROM (
    SELECT 'cancellations' AS move, sku, location, quantity, value FROM cancellations
    UNION ALL
    SELECT 'transfers', sku, to_location, quantity, value FROM transfers
)
GROUP BY move
ORDER BY move
