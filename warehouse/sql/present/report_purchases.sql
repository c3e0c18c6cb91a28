WITH orders AS (
    SELECT
        *, count(*) FILTER (status <> 'wait') OVER () AS to_place,
        count(*) FILTER (status = 'wait') OVER () AS waiting
    FROM purchase_orders
    ORDER BY rank
    LIMIT $most
),

lines AS (
    SELECT
        supplier, location,
        min_by({sku: sku, description: description, units: order_quantity, value: value}, rank, $most_lines)
            AS first_lines
    FROM order_proposals
    SEMI JOIN orders USING (supplier, location)
    WHERE order_quantity > 0
    GROUP BY ALL
)

FROM orders
LEFT JOIN lines USING (supplier, location)
ORDER BY rank
