FROM order_proposals WHERE status = 'order' AND rank <= $most ORDER BY rank
