WITH orders AS (
    SELECT
        lines.supplier,
        lines.location,
        any_value(order_status) AS status,
        max(min_order_value) AS min_order_value,
        round(fsum(units_ordered * unit_cost) FILTER (units_ordered > 0), 6) AS needed_value,
        count(*) FILTER (is_urgent AND units_ordered > 0) AS urgent_lines,
        count(*) FILTER (lines.order_quantity > 0) AS lines,
        sum(lines.order_quantity)::BIGINT AS units,
        round(fsum(value), 6) AS value,
        count(*) FILTER (lines.order_quantity > 0 AND value IS NULL) AS lines_without_cost,
        count(*) FILTER (lines.added > 0) AS added_lines,
        sum(lines.added)::BIGINT AS added_units,
        max(lines.risk) FILTER (needed > 0) AS risk,
        min(run_out_date) FILTER (needed > 0) AS run_out_date,
        greatest(ceil(max(last_needed)), 1)::BIGINT AS periods
    FROM order_proposals AS lines
    JOIN items USING (sku, location)
    JOIN item_needs USING (item_no)
    WHERE lines.status IN ('order', 'wait')
    GROUP BY lines.supplier, lines.location
    HAVING max(units_ordered) > 0
)

SELECT
    *,
    if(added_units > 0, round(value - needed_value, 6), 0) AS added_value,
    row_number() OVER (
        ORDER BY status = 'wait', risk DESC NULLS LAST, urgent_lines DESC, supplier, location
    ) AS rank,
    $as_of::DATE AS as_of,
    $run_id AS run_id
FROM orders
ORDER BY rank
