-- The lines to review come first, and then those with an alert.
SELECT line.*
FROM order_proposals AS line
ANTI JOIN shipments USING (sku, location)
LEFT JOIN alerts USING (sku, location)
ORDER BY review_flag IS NULL, alerts.rank NULLS LAST, line.rank
