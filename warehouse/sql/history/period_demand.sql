WITH counted AS NOT MATERIALIZED (
    SELECT items.item_no, calendar.period_no, demand_rows.quantity, demand_rows.in_stock
    FROM demand_rows
    JOIN calendar USING (date)
    JOIN items USING (sku, location)
    ANTI JOIN superseded_days USING (load_id, sku, location, date)
    WHERE list_contains($loads, load_id)
),

-- Plain zeros are most of some files, and change no sum.
summed AS (
    SELECT
        item_no,
        period_no,
        -- Rounded, so that float noise adds no unit.
        round(coalesce(sum(quantity), 0), 6) AS net,
        bool_and(quantity IS NOT NULL AND coalesce(in_stock, true)) AS observed
    FROM counted
    WHERE quantity IS DISTINCT FROM 0 OR NOT in_stock
    GROUP BY item_no, period_no
)

SELECT
    item_no,
    period_no,
    greatest(CASE WHEN $round_up THEN ceil(net) ELSE round(net) END, 0) AS quantity,
    observed AND period_no BETWEEN greatest(launch_period_no, 0) AND $periods - 1 AS in_fit,
    net,
    observed
FROM summed
JOIN items USING (item_no)
ORDER BY item_no, period_no
