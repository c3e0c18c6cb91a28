-- What is on order, by item and due date: from the open orders file, or else the stock file,
-- and what they don't yet show of the recorded orders. A date may have 0 units.
WITH lines AS (
    SELECT sku, location, due_date, on_order AS quantity
    FROM stock_rows
    WHERE problem IS NULL AND on_order > 0 AND NOT $from_open_orders
    UNION ALL
    SELECT sku, location, due_date, quantity FROM open_order_rows WHERE problem IS NULL
    UNION ALL
    SELECT sku, location, due_date, greatest(round(quantity - shown, 6), 0) FROM recorded
),

timed AS (
    SELECT
        sku,
        location,
        due_date,
        sum(quantity) AS quantity,
        greatest($as_of::DATE - due_date, 0) AS days_late,
        least(due_date, $as_of::DATE) AS earlier,
        greatest(due_date, $as_of::DATE) AS later,
        -- Rounded up, as lead times are.
        CASE
            WHEN due_date IS NULL THEN NULL
            WHEN $period = 'month'
                THEN date_diff('month', earlier, later) + (day(later) > day(earlier))::INTEGER
            ELSE ceil((later - earlier) / if($period = 'week', 7, 1))
        END AS periods_away
    FROM lines
    GROUP BY sku, location, due_date
)

SELECT
    sku, location, due_date, quantity, days_late,
    coalesce(if(days_late > 0, -periods_away, periods_away), 0)::BIGINT AS due,
    coalesce(lead_time, 1)::BIGINT AS lead_time
FROM timed
LEFT JOIN policy USING (sku, location)
