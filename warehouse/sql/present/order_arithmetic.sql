-- What `order_steps` needs of each item in `wanted` that has a proposal.
SELECT
    sku, location, on_hand, on_order, reserved, backorders, line.position, echelon_position,
    reorder_point, line.order_up_to, needed, excess, added, line.pack_size, min_order, line.note,
    coalesce(shipments.quantity, order_quantity, 0) AS quantity,
    shipments.supplied_from IS NOT NULL AS is_shipped,
    stock_health.state,
    stock_health.stock_value AS shelf_value
FROM (FROM order_proposals SEMI JOIN wanted USING (sku, location)) AS line
LEFT JOIN shipments USING (sku, location)
LEFT JOIN (SELECT sku, location, state, stock_value FROM stock_health) AS stock_health
    USING (sku, location)
