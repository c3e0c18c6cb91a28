WITH needs AS (
    SELECT
        stock.*,
        description, unit_cost, min_order, pack_size, order_up_to, reorder_point, risk,
        run_out_period + 1 AS periods_left,
        units_needed AS needed,
        units_ordered AS order_quantity,
        CASE exact WHEN true THEN 'exact' WHEN false THEN 'approximate' ELSE calculation END
            AS calculation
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
    reserved, backorders, undated, overdue, order_up_to, reorder_point, needed, min_order,
    pack_size, calculation,
    $as_of::DATE AS as_of,
    CASE $period
        WHEN 'month' THEN ($as_of::DATE + to_months(periods_left))::DATE
        WHEN 'week' THEN $as_of::DATE + 7 * periods_left
        ELSE $as_of::DATE + periods_left
    END - 1 AS run_out_date,
    round(order_quantity * unit_cost, 6) AS value,
    order_quantity - needed AS excess,
    round(excess * unit_cost, 6) AS excess_value,
    CASE status
        WHEN 'row_set_aside' THEN problem || '.'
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
