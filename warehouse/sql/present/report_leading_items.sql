-- The items to list: those that the page names, then alternately those with the most stock value
-- and those with the most demand.
WITH by_value AS (
    FROM planned WHERE stock_value > 0 ORDER BY stock_value DESC, sku, location LIMIT $most
),

by_demand AS (
    FROM planned ORDER BY distribution_mean DESC, sku, location LIMIT $most
),

ranked AS (
    SELECT sku, location, row_number() OVER (ORDER BY stock_value DESC, sku, location) AS place
    FROM by_value
    UNION ALL
    SELECT sku, location, row_number() OVER (ORDER BY distribution_mean DESC, sku, location)
    FROM by_demand
    UNION ALL
    SELECT sku, location, 0 FROM named SEMI JOIN planned USING (sku, location)
)

SELECT sku, location
FROM ranked
GROUP BY ALL
ORDER BY min(place), sku, location
LIMIT $most
