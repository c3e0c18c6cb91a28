FROM order_proposals
WHERE status = 'order'
ORDER BY value DESC NULLS LAST, order_quantity DESC, rank
LIMIT $most
