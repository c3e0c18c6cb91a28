SELECT
    sku, location, due_date, quantity, days_late,
    coalesce(counted, false) AS counted,
    $run_id AS run_id
FROM deliveries
WHERE days_late > 0
ORDER BY days_late DESC, sku, location
