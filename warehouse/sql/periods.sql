WITH totals AS (
    SELECT period_no, sum(quantity) AS quantity FROM period_demand GROUP BY period_no
)

SELECT calendar.*, coalesce(totals.quantity, 0) AS quantity
FROM calendar
LEFT JOIN totals USING (period_no)
ORDER BY period_no
