-- The lines to look at before ordering, with the most money at stake first.
SELECT sku, location, description, order_quantity, review_flag
FROM order_proposals
WHERE review_flag IS NOT NULL
ORDER BY value DESC NULLS LAST, order_quantity DESC NULLS LAST, rank
