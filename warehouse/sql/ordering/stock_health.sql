WITH cancellable AS (
    SELECT
        coalesce(replaced_by, sku) AS sku,
        location,
        sum(quantity * coalesce(replacement_factor, 1)) AS units
    FROM cancellations
    JOIN items USING (sku, location)
    GROUP BY ALL
),

-- Stock of an item that is not in the plan is dead. An order for one is not, as it may be a launch.
known AS (
    SELECT
        stock.sku, stock.location, items.description, unit_cost,
        stock.on_hand, stock.on_order, stock.position, needs.risk, run_out_date, cover,
        coalesce(items.supplier, '') AS supplier,
        coalesce(cancellable.units, 0) AS cancellable_units,
        stock.on_hand - stock.reserved - stock.backorders AS free,
        coalesce(needs.state, 'dead') AS state,
        coalesce(needs.excess_units, round(free, 6)) AS excess_units,
        coalesce(needs.shortage_units, 0) AS shortage_units,
        coalesce(dead_reason, order_proposals.reason) AS reason
    FROM stock_positions AS stock
    JOIN order_proposals USING (sku, location)
    LEFT JOIN cancellable USING (sku, location)
    LEFT JOIN items USING (item_no)
    LEFT JOIN item_needs AS needs USING (item_no)
    WHERE units_needed IS NOT NULL OR (
        stock.item_no IS NULL AND free > 0
        AND stock.location IN (SELECT DISTINCT location FROM items)
    )
)

SELECT
    * EXCLUDE (unit_cost, cover, free),
    round(greatest(on_hand, 0) * unit_cost, 6) AS stock_value,
    round(cover, 4) AS periods_of_cover,
    round(shortage_units * unit_cost, 6) AS shortage_value,
    round(excess_units * unit_cost, 6) AS excess_value,
    round(cancellable_units * unit_cost, 6) AS cancellable_value,
    $as_of::DATE AS as_of,
    $run_id AS run_id
FROM known
