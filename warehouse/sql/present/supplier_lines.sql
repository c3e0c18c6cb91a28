SELECT
    sku, line.location, description, order_quantity, pack_size, line.value, added, line.risk,
    line.run_out_date, on_hand, on_order, line.supplier, note, calculation, line.due_date,
    risk_after_order, review_flag
FROM order_proposals AS line
JOIN purchase_orders AS whole USING (supplier, location)
WHERE order_quantity > 0
ORDER BY whole.rank, review_flag IS NULL, line.rank
