-- An item with no row in item_needs has no known stock, or is not in the plan.
WITH lines AS (
    SELECT
        stock.*,
        description, unit_cost, min_order, pack_size, risk,
        coalesce(needs.order_up_to, policy.order_up_to) AS order_up_to,
        coalesce(needs.reorder_point, policy.reorder_point) AS reorder_point,
        needs.order_quantity, units_ordered, expiring, added, note, review_flag,
        echelon_position, due_date, needs.next_order_date, risk_after_order, shortage_after_order,
        coalesce(items.supplier, '') AS supplier,
        run_out_period + 1 AS periods_left,
        units_needed AS needed,
        CASE exact WHEN true THEN 'exact' WHEN false THEN 'approximate' ELSE calculation END
            AS calculation,
        CASE
            WHEN needs.status IS NOT NULL THEN needs.status
            WHEN problem IS NOT NULL THEN 'row_set_aside'
            WHEN item_no IS NULL THEN 'unknown_item'
            ELSE 'not_in_stock_file'
        END AS status
    FROM stock_positions AS stock
    LEFT JOIN items USING (item_no)
    LEFT JOIN policy USING (item_no)
    LEFT JOIN item_needs AS needs USING (item_no)
    LEFT JOIN flags USING (item_no)
)

SELECT
    sku, location, description, status, order_quantity, risk, position, on_hand, on_order,
    reserved, backorders, undated, overdue, expired, expiring, order_up_to, reorder_point, needed, min_order,
    pack_size, calculation, supplier, stopped, added, note, review_flag,
    echelon_position, due_date, next_order_date, risk_after_order, shortage_after_order,
    round(shortage_after_order * unit_cost, 6) AS value_at_stake,
    $as_of::DATE AS as_of,
    CASE $period
        WHEN 'month' THEN ($as_of::DATE + to_months(periods_left))::DATE
        WHEN 'week' THEN $as_of::DATE + 7 * periods_left
        ELSE $as_of::DATE + periods_left
    END - 1 AS run_out_date,
    round(order_quantity * unit_cost, 6) AS value,
    if(status = 'wait' OR units_ordered < needed, 0, units_ordered - needed) AS excess,
    round(excess * unit_cost, 6) AS excess_value,
    coalesce(problem || '.', reasons.reason) AS reason,
    row_number() OVER (
        ORDER BY sign(order_quantity) DESC NULLS LAST, risk DESC NULLS LAST, status, sku, location
    ) AS rank,
    (SELECT max(run_id) FROM policy) AS plan_run_id,
    $run_id AS run_id
FROM lines
LEFT JOIN reasons USING (status)
ORDER BY rank
