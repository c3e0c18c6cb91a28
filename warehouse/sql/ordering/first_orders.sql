SELECT
    item_no,
    coalesce(shipments.quantity, order_proposals.order_quantity) AS first_order,
    items.order_quantity AS own_order_quantity
FROM items
JOIN order_proposals USING (sku, location)
LEFT JOIN shipments USING (sku, location)
ORDER BY item_no
