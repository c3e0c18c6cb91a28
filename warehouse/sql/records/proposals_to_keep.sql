-- What a decision is compared with, and the stock that the scorecard judges the period by.
SELECT
    sku, location, coalesce(shipped, order_quantity) AS order_quantity, note, due_date,
    if(status = 'not_due', next_order_date, NULL) AS next_order_date,
    on_hand - reserved - backorders AS free_stock
FROM order_proposals
LEFT JOIN (SELECT sku, location, quantity AS shipped FROM shipments) USING (sku, location)
