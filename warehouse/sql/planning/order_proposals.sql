WITH needs AS (
    SELECT
        stock.*,
        description, unit_cost, min_order, pack_size, order_up_to, reorder_point, risk,
        units_needed AS needed,
        units_ordered AS order_quantity,
        if(exact IS FALSE, 'approximate', calculation) AS calculation
    FROM stock_positions AS stock
    LEFT JOIN items USING (item_no)
    LEFT JOIN policy USING (item_no)
    LEFT JOIN order_needs USING (item_no)
),

with_status AS (
    SELECT
        *,
        CASE
            WHEN needed > 0 THEN 'order'
            WHEN needed = 0 THEN 'enough'
            WHEN problem IS NOT NULL THEN 'row_set_aside'
            WHEN item_no IS NULL THEN 'unknown_item'
            WHEN position IS NULL THEN 'not_in_stock_file'
            ELSE 'no_level'
        END AS status
    FROM needs
)

SELECT
    sku, location, description, status, order_quantity, risk, position, on_hand, on_order,
    backorders, order_up_to, reorder_point, needed, min_order, pack_size, calculation,
    round(order_quantity * unit_cost, 6) AS value,
    order_quantity - needed AS excess,
    round(excess * unit_cost, 6) AS excess_value,
    CASE status
        WHEN 'row_set_aside' THEN 'A stock row for it was set aside: ' || problem || '.'
        WHEN 'unknown_item' THEN 'It is in neither the demand history nor the item file.'
        WHEN 'not_in_stock_file' THEN 'The stock file has no row for it.'
        WHEN 'no_level' THEN 'The plan has no level for it.'
    END AS reason,
    row_number() OVER (
        ORDER BY sign(needed) DESC NULLS LAST, risk DESC NULLS LAST, status, sku, location
    ) AS rank,
    (SELECT max(run_id) FROM policy) AS plan_run_id,
    $run_id AS run_id
FROM with_status
ORDER BY rank
