WITH numbered AS (
    SELECT period_start, row_number() OVER (ORDER BY period_start) - 1 AS period_no FROM periods
)

SELECT place, period_no, quantity, in_fit
FROM demand
JOIN wanted USING (sku, location)
JOIN numbered USING (period_start)
ORDER BY place, period_no
