WITH needs AS (
    SELECT
        stock.*,
        description, unit_cost, min_order, pack_size, order_up_to, reorder_point, risk,
        active, replaced_by, stopped, units_ordered, first_needed,
        coalesce(items.supplier, '') AS supplier,
        run_out_period + 1 AS periods_left,
        units_needed AS needed,
        if(needed IS NULL, NULL, coalesce(top_ups.added, 0)) AS units_added,
        if(verdict = 'wait', 0 * units_ordered, units_ordered) + units_added AS order_quantity,
        CASE exact WHEN true THEN 'exact' WHEN false THEN 'approximate' ELSE calculation END
            AS calculation
    FROM stock_positions AS stock
    LEFT JOIN items USING (item_no)
    LEFT JOIN policy USING (item_no)
    LEFT JOIN item_needs USING (item_no)
    LEFT JOIN top_ups USING (item_no)
    LEFT JOIN supplier_needs AS whole
        ON whole.supplier = items.supplier AND whole.location = items.location
),

with_status AS (
    SELECT
        *,
        CASE
            WHEN order_quantity > 0 THEN 'order'
            WHEN needed > 0 THEN 'wait'
            WHEN needed = 0 THEN if(active, 'enough', 'inactive')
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
    pack_size, calculation, supplier, stopped,
    units_added AS added,
    $as_of::DATE AS as_of,
    CASE $period
        WHEN 'month' THEN ($as_of::DATE + to_months(periods_left))::DATE
        WHEN 'week' THEN $as_of::DATE + 7 * periods_left
        ELSE $as_of::DATE + periods_left
    END - 1 AS run_out_date,
    round(order_quantity * unit_cost, 6) AS value,
    if(status = 'wait', 0, units_ordered - needed) AS excess,
    round(excess * unit_cost, 6) AS excess_value,
    CASE status
        WHEN 'row_set_aside' THEN problem || '.'
        WHEN 'unknown_item' THEN 'It is in neither the demand history nor the item file.'
        WHEN 'not_in_stock_file' THEN 'The stock file has no row for it.'
        WHEN 'no_level' THEN 'The plan has no level for it.'
    END AS reason,
    CASE
        WHEN status = 'inactive' AND replaced_by IS NOT NULL
            THEN 'It is replaced by ' || replaced_by || ', for which its stock counts.'
        WHEN NOT active THEN 'It is not active, so only what it owes is ordered.'
        WHEN units_added > 0 THEN format(
            '{} added to reach the supplier''s minimum. It would have been ordered within {} {}{}.',
            units_added, greatest(ceil(first_needed), 1)::BIGINT, $period,
            if(first_needed > 1, 's', '')
        )
        WHEN status = 'wait' AND units_ordered = 0
            THEN 'It has very probably stopped selling, so it is not raised to its minimum order.'
        WHEN status = 'wait' THEN 'The supplier''s minimum is not met, and nothing is urgent.'
        WHEN stopped THEN 'It has very probably stopped selling: check before you order.'
    END AS note,
    row_number() OVER (
        ORDER BY sign(order_quantity) DESC NULLS LAST, risk DESC NULLS LAST, status, sku, location
    ) AS rank,
    (SELECT max(run_id) FROM policy) AS plan_run_id,
    $run_id AS run_id
FROM with_status
ORDER BY rank
