-- The most urgent purchase orders, and then the centres' shipments. They share $most_lines lines.
-- An order has all its lines or none, because part of one could be sent as if it were the whole.
WITH all_lines AS (
    SELECT
        supplier, location, false AS is_shipment, sku, description, order_quantity AS units, value
    FROM order_proposals
    WHERE order_quantity > 0
    UNION ALL
    SELECT supplied_from, location, true, sku, description, quantity, value
    FROM shipments
    WHERE quantity > 0
),

all_orders AS (
    SELECT *, false AS is_shipment FROM purchase_orders
    UNION ALL BY NAME
    SELECT
        supplied_from AS supplier, location, true AS is_shipment, 'order' AS status,
        count(*) AS lines, sum(quantity)::BIGINT AS units, round(fsum(value), 6) AS value,
        count(*) FILTER (value IS NULL) AS lines_without_cost, max(due_date) AS due_date
    FROM shipments
    WHERE quantity > 0
    GROUP BY supplied_from, location
),

orders AS (
    SELECT
        *,
        count(*) FILTER (status <> 'wait') OVER () AS to_place,
        count(*) FILTER (status = 'wait') OVER () AS waiting,
        row_number() OVER in_turn AS place,
        lines <= $most_lines
            AND sum(lines) FILTER (lines <= $most_lines) OVER in_turn <= $most_lines AS has_room
    FROM all_orders
    WINDOW in_turn AS (ORDER BY status = 'wait', rank NULLS LAST, supplier, location)
    ORDER BY place
    LIMIT $most
),

listed AS (
    SELECT
        supplier, location, is_shipment,
        list({sku: sku, description: description, units: units, value: value} ORDER BY sku)
            AS listed_lines
    FROM all_lines
    SEMI JOIN (FROM orders WHERE has_room) AS roomy USING (supplier, location, is_shipment)
    GROUP BY ALL
)

FROM orders
LEFT JOIN listed USING (supplier, location, is_shipment)
ORDER BY place
