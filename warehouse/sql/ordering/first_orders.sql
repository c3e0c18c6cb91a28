SELECT
    item_no,
    order_proposals.order_quantity AS first_order,
    items.order_quantity AS own_order_quantity
FROM items
JOIN order_proposals USING (sku, location)
ORDER BY item_no
