-- Each location's share of a pooled item's sales in the last year. Locations that no event names
-- are taken together. An item that sold nothing then has the shares of the whole catalogue.
WITH sales AS (
    SELECT
        coalesce(replaced_by, sku) AS sku,
        if(pooled_location IN (SELECT location FROM event_periods), pooled_location, '') AS place,
        sum(quantity) AS units
    FROM counted_rows
    JOIN items USING (item_no)
    WHERE quantity > 0 AND date > $last_date::DATE - 365 AND location = ''
    GROUP BY ALL
),

of_items AS (
    SELECT item_no, place, units FROM items JOIN sales USING (sku) WHERE location = ''
    UNION ALL
    SELECT item_no, place, units
    FROM (FROM items ANTI JOIN sales USING (sku) WHERE location = '')
    CROSS JOIN (SELECT place, sum(units) AS units FROM sales GROUP BY place)
)

SELECT item_no, place, round(units / sum(units) OVER (PARTITION BY item_no), 12) AS share
FROM of_items
ORDER BY item_no, place
