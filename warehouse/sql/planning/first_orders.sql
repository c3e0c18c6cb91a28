SELECT item_no, order_proposals.order_quantity AS first_order
FROM items
JOIN order_proposals USING (sku, location)
ORDER BY item_no
