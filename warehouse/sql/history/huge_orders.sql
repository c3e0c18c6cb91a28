-- Items whose largest period is far above their other periods with demand.
WITH sizes AS (
    SELECT item_no, max(quantity) AS largest, sum(quantity) AS units, count(*) AS sales
    FROM period_demand
    WHERE in_fit AND quantity > 0
    GROUP BY item_no
),

-- An item with too few other sales to judge by is compared with the whole catalogue.
judged AS (
    SELECT
        item_no,
        largest,
        CASE
            WHEN sales > 3 THEN $times * (units - largest) / (sales - 1)
            ELSE $times_catalogue * (sum(units) OVER () - largest)
                / nullif(sum(sales) OVER () - 1, 0)
        END AS threshold
    FROM sizes
)

SELECT sku, location, largest, min(periods.period_start) AS period_start
FROM judged
JOIN items USING (item_no)
JOIN period_demand USING (item_no)
JOIN periods USING (period_no)
WHERE largest >= threshold AND largest >= $least AND period_demand.quantity = largest
GROUP BY sku, location, largest
ORDER BY largest DESC, sku, location
