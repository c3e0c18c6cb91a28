-- Items are ranked by units sold. AA covers the first 40% of all units, A up to 80% and B up to
-- 95%. They are also ranked by the cost of those units, and there A covers all of the first 80%.
WITH totals AS (
    SELECT item_no, sum(quantity) AS units
    FROM period_demand
    WHERE in_fit AND period_no < $before
    GROUP BY item_no
),

ranked AS (
    SELECT
        item_no,
        100 * (sum(units) OVER (ORDER BY units DESC, item_no ROWS UNBOUNDED PRECEDING) - units)
            AS covered_before,
        sum(units) OVER () AS all_units,
        units * coalesce(unit_cost, 0) AS money,
        100 * (sum(money) OVER (ORDER BY money DESC, item_no ROWS UNBOUNDED PRECEDING) - money)
            / nullif(sum(money) OVER (), 0) AS money_before
    FROM totals
    JOIN items USING (item_no)
)

SELECT
    item_no,
    CASE
        WHEN covered_before < 40 * all_units THEN 'AA'
        WHEN covered_before < 80 * all_units THEN 'A'
        WHEN covered_before < 95 * all_units THEN 'B'
        ELSE 'C'
    END AS volume_class,
    CASE
        WHEN unit_cost IS NULL THEN NULL
        WHEN round(money_before, 6) < 80 THEN 'A'
        WHEN round(money_before, 6) < 95 THEN 'B'
        ELSE 'C'
    END AS value_class
FROM items
LEFT JOIN ranked USING (item_no)
ORDER BY item_no
