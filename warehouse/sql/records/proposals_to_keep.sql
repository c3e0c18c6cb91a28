-- What a decision is compared with, and the stock that the scorecard judges the period by.
SELECT
    sku, location, order_quantity, note, due_date,
    if(status = 'not_due', next_order_date, NULL) AS next_order_date,
    on_hand - reserved - backorders AS free_stock
FROM order_proposals
