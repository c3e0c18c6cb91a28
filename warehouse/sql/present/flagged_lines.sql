-- The lines to look at before ordering, with the most money at stake first. An item that
-- is not due has nothing to order, and is among the alerts if it won't last.
SELECT sku, location, description, order_quantity, value, review_flag
FROM order_proposals
WHERE review_flag IS NOT NULL AND (status <> 'not_due' OR on_hand < 0)
ORDER BY value DESC NULLS LAST, order_quantity DESC NULLS LAST, rank
