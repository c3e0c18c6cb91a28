SELECT
    line_id, sku, location, order_id, decided_at, due_date, quantity, supplier, supplied_from,
    round(quantity - shown, 6) AS assumed,
    counted,
    $run_id AS run_id
FROM decisions
JOIN followed USING (line_id)
WHERE is_current AND quantity - shown > 1e-6
ORDER BY due_date, sku, location, line_id
