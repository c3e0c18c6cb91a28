-- Items are ranked by units sold. AA covers the first 40% of all units, A up to 80% and B up to
-- 95%. They are also ranked by the cost of those units, and there A covers all of the first 80%.
-- Centres are ranked among themselves, each by the sales of its whole echelon.
WITH sales AS (
    SELECT item_no, sum(quantity) AS units
    FROM period_demand
    WHERE in_fit AND period_no < $before
    GROUP BY item_no
),

echelons AS (
    SELECT sku, coalesce(supplied_from, location) AS location, sum(units) AS units
    FROM sales
    JOIN items USING (item_no)
    WHERE is_centre OR supplied_from IS NOT NULL
    GROUP BY ALL
),

totals AS (
    SELECT item_no, false AS of_centres, unit_cost, units
    FROM (FROM items WHERE is_centre IS NOT true) JOIN sales USING (item_no)
    UNION ALL
    SELECT item_no, true, unit_cost, units
    FROM (FROM items WHERE is_centre) JOIN echelons USING (sku, location)
),

ranked AS (
    SELECT
        item_no,
        100 * (sum(units) OVER by_units - units) AS covered_before,
        sum(units) OVER peers AS all_units,
        units * coalesce(unit_cost, 0) AS money,
        100 * (sum(money) OVER by_money - money) / nullif(sum(money) OVER peers, 0) AS money_before
    FROM totals
    WINDOW
        peers AS (PARTITION BY of_centres),
        by_units AS (peers ORDER BY units DESC, item_no ROWS UNBOUNDED PRECEDING),
        by_money AS (
            peers ORDER BY units * coalesce(unit_cost, 0) DESC, item_no ROWS UNBOUNDED PRECEDING
        )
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
