-- The orders that the last look at the files still followed, and all that were recorded since.
SELECT
    line_id, sku, location, quantity, decided_at, due_date, order_id, proposals_run_id,
    coalesce(shown, 0) AS shown,
    line_id > $last_decision AS is_new
FROM decisions
LEFT JOIN followed USING (line_id)
WHERE is_current AND quantity > 0 AND (shown IS NOT NULL OR decision_id > $last_decision)
