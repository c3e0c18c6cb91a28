WITH counted AS NOT MATERIALIZED (
    SELECT items.item_no, calendar.period_no, demand_rows.quantity, demand_rows.in_stock
    FROM demand_rows
    JOIN calendar USING (date)
    JOIN items USING (sku, location)
    WHERE list_contains($loads, load_id)
),

-- Plain zeros are most of some files, and change no sum.
summed AS (
    SELECT
        item_no,
        period_no,
        round(sum(quantity), 6) AS net,
        coalesce(bool_and(in_stock), true) AS in_stock
    FROM counted
    WHERE quantity IS DISTINCT FROM 0 OR NOT in_stock
    GROUP BY item_no, period_no
)

SELECT
    item_no,
    period_no,
    ceil(greatest(net, 0)) AS quantity,
    net IS NOT NULL
        AND in_stock
        AND period_no BETWEEN greatest(launch_period_no, 0) AND $periods - 1 AS in_fit
FROM summed
JOIN items USING (item_no)
ORDER BY item_no, period_no
