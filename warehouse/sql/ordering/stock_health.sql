WITH cancellable AS (
    SELECT coalesce(replaced_by, sku) AS sku, location, sum(quantity) AS units
    FROM cancellations
    JOIN items USING (sku, location)
    GROUP BY ALL
),

known AS (
    SELECT
        stock.sku, stock.location, items.description, unit_cost, active, items.stopped,
        stock.on_hand, stock.on_order, stock.position, needs.risk, run_out_date, is_short,
        cover, shortage,
        coalesce(items.supplier, '') AS supplier,
        coalesce(cancellable.units, 0) AS cancellable_units,
        stock.on_hand - stock.reserved - stock.backorders AS free,
        -- Stock that the plan has never heard of is dead, but an order for it may be a launch.
        coalesce(is_dead, true) AS is_dead,
        greatest(round(coalesce(stock.position - most_useful, free), 6), 0) AS excess_units,
        stock.item_no IS NULL AS is_unknown
    FROM stock_positions AS stock
    JOIN order_proposals USING (sku, location)
    LEFT JOIN cancellable USING (sku, location)
    LEFT JOIN items USING (item_no)
    LEFT JOIN item_needs AS needs USING (item_no)
    WHERE units_needed IS NOT NULL
        OR (is_unknown AND free > 0 AND stock.location IN (SELECT DISTINCT location FROM items))
)

SELECT
    sku, location, description, supplier, on_hand, on_order, position, risk, run_out_date,
    excess_units, cancellable_units,
    CASE
        WHEN is_dead AND excess_units > 0 THEN 'dead'
        WHEN is_short THEN if(free > 0, 'at_risk', 'out')
        WHEN excess_units > 0 THEN 'excess'
        ELSE 'ok'
    END AS state,
    round(greatest(on_hand, 0) * unit_cost, 6) AS stock_value,
    round(cover, 4) AS periods_of_cover,
    if(state IN ('out', 'at_risk'), shortage, 0) AS shortage_units,
    round(shortage_units * unit_cost, 6) AS shortage_value,
    round(excess_units * unit_cost, 6) AS excess_value,
    round(cancellable_units * unit_cost, 6) AS cancellable_value,
    CASE
        WHEN state <> 'dead' THEN NULL
        WHEN is_unknown THEN 'It is in neither the demand history nor the item file.'
        WHEN NOT active THEN 'It is not active.'
        WHEN stopped THEN 'It has very probably stopped selling.'
        ELSE 'It has no demand.'
    END AS reason,
    $as_of::DATE AS as_of,
    $run_id AS run_id
FROM known
