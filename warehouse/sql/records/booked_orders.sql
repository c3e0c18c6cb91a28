-- A stock file's on_order is a total, even if it comes with the date of the next delivery.
WITH lines AS (
    SELECT sku, location, NULL AS number, NULL AS due_date, on_order AS quantity
    FROM stock_rows
    WHERE problem IS NULL AND NOT $from_open_orders
    UNION ALL
    SELECT sku, location, order_number(order_id), due_date, quantity
    FROM open_order_rows
    WHERE problem IS NULL
)

SELECT
    sku, location, number,
    coalesce(number, due_date::VARCHAR, '') AS reference,
    min(due_date) AS due_date,
    sum(quantity) AS quantity
FROM lines
WHERE quantity > 0
GROUP BY sku, location, number, reference
