WITH totals AS (
    SELECT
        supplier,
        location,
        count(*) FILTER (order_quantity > 0) AS lines,
        sum(order_quantity) AS units,
        round(fsum(value), 6) AS value,
        count(*) FILTER (order_quantity > 0 AND value IS NULL) AS lines_without_cost,
        count(*) FILTER (added > 0) AS added_lines,
        sum(added) AS added_units,
        max(risk) FILTER (needed > 0) AS risk,
        min(run_out_date) FILTER (needed > 0) AS run_out_date
    FROM order_proposals
    WHERE status IN ('order', 'wait')
    GROUP BY ALL
),

reach AS (
    SELECT supplier, location, greatest(ceil(max(last_needed)), 1)::BIGINT AS periods
    FROM top_ups
    JOIN items USING (item_no)
    GROUP BY ALL
),

orders AS (
    SELECT
        *,
        CASE
            WHEN verdict <> 'top_up' THEN verdict
            WHEN added_units > 0 THEN 'topped_up'
            ELSE 'below_minimum'
        END AS status,
        format(
            '{:,.2f} is {:,.2f} short of the minimum of {:,.2f}',
            needed_value, min_order_value - needed_value, min_order_value
        ) AS shortfall,
        format('{:,} line{}', lines_without_cost, if(lines_without_cost = 1, ' has', 's have'))
            || ' no unit cost' AS uncosted
    FROM supplier_needs
    JOIN totals USING (supplier, location)
    LEFT JOIN reach USING (supplier, location)
)

SELECT
    supplier, location, status, min_order_value, needed_value, urgent_lines, risk, run_out_date,
    lines, units, value, lines_without_cost, added_lines, added_units,
    if(added_units > 0, round(value - needed_value, 6), 0) AS added_value,
    CASE
        WHEN status = 'topped_up' THEN format(
            '{}, and it can''t wait. The units needed soonest were added: {:,}, all needed within '
                || '{} {}{}.',
            shortfall, added_units::BIGINT, periods, $period, if(periods > 1, 's', '')
        )
        WHEN status = 'wait' THEN shortfall || ', and nothing is out or at risk, so it can wait.'
        WHEN status = 'below_minimum' THEN shortfall
            || ', and it can''t wait. A year''s demand of the items that could be added would not '
            || 'reach it, so none were: ask the supplier.'
        WHEN status = 'value_unknown' THEN format(
            '{}, so it may be short of the minimum of {:,.2f}. Nothing was added or held back.',
            uncosted, min_order_value
        )
        WHEN lines_without_cost > 0 AND value IS NOT NULL THEN uncosted || ', so it is worth more.'
    END AS reason,
    row_number() OVER (
        ORDER BY status = 'wait', risk DESC NULLS LAST, urgent_lines DESC, supplier, location
    ) AS rank,
    $as_of::DATE AS as_of,
    $run_id AS run_id
FROM orders
ORDER BY rank
