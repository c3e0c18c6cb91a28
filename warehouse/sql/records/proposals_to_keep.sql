-- What a decision is compared with, and the stock that the scorecard judges the period by.
SELECT
    sku, location, order_quantity, note, NULL::DATE AS due_date,
    NULL::DATE AS next_order_date,
    on_hand - reserved - backorders AS free_stock
FROM order_proposals
