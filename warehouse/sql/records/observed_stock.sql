-- What each item could sell from the day of a stock file to the end of the period. A line that was
-- recorded after that file was read counts too, if it is due in time.
WITH arriving AS (
    SELECT sku, location, sum(quantity) AS units
    FROM (
        SELECT sku, location, due_date, quantity FROM due
        UNION ALL
        SELECT sku, location, due_date, quantity
        FROM decisions
        WHERE is_current AND line_id > $last_decision AND decided_at >= $day
    )
    WHERE due_date < $stop
    GROUP BY sku, location
)

SELECT
    item_no,
    greatest(free_stock + coalesce(units, 0), 0) AS available,
    proposals.next_order_date
FROM proposals
JOIN items USING (sku, location)
LEFT JOIN arriving USING (sku, location)
WHERE free_stock IS NOT NULL
