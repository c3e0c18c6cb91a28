WITH totals AS (
    SELECT
        coalesce(supplier, '') AS supplier,
        location,
        max(min_order_value) AS min_order_value,
        round(fsum(units_ordered * unit_cost), 6) AS needed_value,
        count(*) FILTER (unit_cost IS NULL) AS lines_without_cost,
        count(*) FILTER (is_urgent) AS urgent_lines
    FROM item_needs
    JOIN items USING (item_no)
    WHERE units_ordered > 0
    GROUP BY ALL
)

SELECT
    * EXCLUDE (lines_without_cost),
    CASE
        WHEN min_order_value IS NULL OR needed_value >= min_order_value THEN 'order'
        WHEN lines_without_cost > 0 THEN 'value_unknown'
        WHEN urgent_lines = 0 THEN 'wait'
        ELSE 'top_up'
    END AS verdict
FROM totals
