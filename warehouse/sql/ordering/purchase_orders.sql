WITH orders AS (
    SELECT
        lines.supplier,
        lines.location,
        any_value(order_status) AS status,
        max(min_order_value) AS min_order_value,
        coalesce(bool_or(shared_minimum AND min_order_value IS NOT NULL), false) AS shared_minimum,
        CASE max(units_ordered)
            WHEN 0 THEN 0  -- it has only units that were added for a shared minimum
            ELSE round(fsum(units_ordered * unit_cost) FILTER (units_ordered > 0), 6)
        END AS needed_value,
        count(*) FILTER (is_urgent AND units_ordered > 0) AS urgent_lines,
        count(*) FILTER (lines.order_quantity > 0) AS lines,
        sum(lines.order_quantity)::BIGINT AS units,
        round(fsum(value), 6) AS value,
        count(*) FILTER (lines.order_quantity > 0 AND value IS NULL) AS lines_without_cost,
        count(*) FILTER (lines.added > 0) AS added_lines,
        sum(lines.added)::BIGINT AS added_units,
        max(lines.risk) FILTER (needed > 0) AS risk,
        min(run_out_date) FILTER (needed > 0) AS run_out_date,
        max(lines.due_date) AS due_date,
        max(last_needed) AS last_needed
    FROM order_proposals AS lines
    JOIN items USING (sku, location)
    JOIN item_needs USING (item_no)
    WHERE lines.status IN ('order', 'wait')
    GROUP BY lines.supplier, lines.location
    HAVING max(units_ordered + lines.added) > 0
)

-- The joint figures are those of all the orders that count towards one minimum.
SELECT
    * EXCLUDE (last_needed),
    fsum(needed_value) OVER joint AS joint_value,
    sum(added_units) OVER joint::BIGINT AS joint_added_units,
    sum(lines_without_cost) OVER joint::BIGINT AS joint_without_cost,
    greatest(ceil(max(last_needed) OVER joint), 1)::BIGINT AS joint_periods,
    if(added_units > 0, round(value - needed_value, 6), 0) AS added_value,
    row_number() OVER (
        ORDER BY status = 'wait', risk DESC NULLS LAST, urgent_lines DESC, supplier, location
    ) AS rank,
    $as_of::DATE AS as_of,
    $run_id AS run_id
FROM orders
WINDOW joint AS (PARTITION BY supplier, if(shared_minimum, '', location))
ORDER BY rank
