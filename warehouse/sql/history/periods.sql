WITH totals AS (
    SELECT period_no, sum(quantity) AS quantity, count(*) FILTER (quantity > 0) AS items
    FROM period_demand
    GROUP BY period_no
)

SELECT calendar.*, coalesce(totals.quantity, 0) AS quantity, coalesce(totals.items, 0) AS items
FROM calendar
LEFT JOIN totals USING (period_no)
ORDER BY period_no
