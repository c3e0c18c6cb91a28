-- What is on order, by item and due date: from the open orders file, or else the stock file.
WITH lines AS (
    SELECT sku, location, due_date, on_order AS quantity
    FROM stock_rows
    WHERE problem IS NULL AND NOT $from_open_orders
    UNION ALL
    SELECT sku, location, due_date, quantity FROM open_order_rows WHERE problem IS NULL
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
    WHERE quantity > 0
    GROUP BY sku, location, due_date
)

-- A late order is expected to be as late again, until it is later than a whole lead time.
SELECT
    sku, location, due_date, quantity, days_late,
    days_late = 0 OR periods_away <= greatest(lead_time, 1) AS counted,
    if(days_late > 0, least(periods_away, lead_time), periods_away) AS periods_away
FROM timed
LEFT JOIN policy USING (sku, location)
