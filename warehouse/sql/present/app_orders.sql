-- The purchase orders and shipments that `lines`, some rows of app_lines.sql, make.
WITH orders AS (
    SELECT
        supplier, centre, location,
        count(*) FILTER (is_listed) AS listed_lines,
        count(*) FILTER (quantity > 0) AS lines,
        sum(quantity) AS units,
        round(fsum(value), 6) AS value,
        count(*) FILTER (quantity > 0 AND value IS NULL) AS lines_without_cost,
        count(*) FILTER (is_pending) AS pending_lines,
        count(*) FILTER (is_pending AND quantity > 0 AND NOT is_decided) AS new_lines,
        fsum(value) FILTER (NOT is_decided) AS pending_value,
        sum(quantity) FILTER (NOT is_decided) AS pending_units,
        count(*) FILTER (is_draft) AS drafts,
        count(*) FILTER (has_new_proposal) AS outdated_drafts,
        count(*) FILTER (is_decided) AS decided_lines,
        count(*) FILTER (is_decided AND settled_quantity > 0) AS placed_lines,
        count(*) FILTER (is_exception AND NOT is_decided) AS exceptions,
        list(DISTINCT order_id ORDER BY order_id) FILTER (order_id IS NOT NULL) AS order_ids,
        max(minimum) AS minimum,
        bool_or(shared_minimum) AS shared_minimum,
        max(due_date) FILTER (quantity > 0) AS due_date,
        min(next_order_date) FILTER (status = 'not_due') AS next_order_date,
        max(risk_without_order) FILTER (is_listed) AS risk,
        -- This changes with any change of the order's drafts.
        coalesce(bit_xor(hash(sku, edited_at)) FILTER (is_draft), 0)::VARCHAR AS revision
    FROM lines
    GROUP BY supplier, centre, location
)

SELECT
    orders.*,
    coalesce(nullif(centre, ''), nullif(orders.supplier, ''), 'No supplier named') AS name,
    purchase.reason,
    greatest(round(minimum - coalesce(fsum(orders.value) OVER joint, 0), 2), 0) AS short_of_minimum,
    sum(orders.lines_without_cost) OVER joint AS joint_without_cost,
    CASE
        WHEN pending_lines > 0 THEN 'to_place'
        WHEN decided_lines > 0 THEN 'placed'
        ELSE 'waiting'
    END AS progress
FROM orders
LEFT JOIN purchase_orders AS purchase
    ON purchase.supplier = orders.supplier AND purchase.location = orders.location AND centre = ''
WINDOW joint AS (
    PARTITION BY orders.supplier, centre, if(orders.shared_minimum, '', orders.location)
)
