-- The latest deliveries go first, and those with no date are taken as the latest.
WITH surplus AS (
    SELECT sku AS holder, location, position - excess_threshold AS units
    FROM stock_positions
    JOIN item_needs USING (item_no)
    WHERE position > excess_threshold AND on_order > 0 AND units_ordered = 0 AND added = 0
),

lines AS (
    SELECT
        sku, items.location, description, supplier, unit_cost, due_date,
        quantity AS on_order,
        -- The surplus is in the successor's units.
        coalesce(replacement_factor, 1) AS factor,
        quantity + (units - sum(quantity * coalesce(replacement_factor, 1)) OVER latest_first)
            / factor AS spare,
        coalesce(pack_size, 1) AS pack,
        -- What is left of an order must still meet the item's minimum.
        floor(least(spare, on_order - coalesce(min_order, 0)) / pack + 1e-9) * pack AS part
    FROM deliveries
    JOIN items USING (sku, location)
    JOIN surplus ON holder = coalesce(replaced_by, sku) AND surplus.location = items.location
    WHERE counted
    WINDOW latest_first AS (
        PARTITION BY holder, items.location
        ORDER BY due_date DESC NULLS FIRST, sku ROWS UNBOUNDED PRECEDING
    )
)

SELECT
    sku, location, description, due_date, on_order,
    coalesce(supplier, '') AS supplier,
    if(spare >= on_order - 1e-6, on_order, part) AS quantity,
    round(quantity * unit_cost, 6) AS value,
    $run_id AS run_id
FROM lines
WHERE quantity > 0
ORDER BY value DESC NULLS LAST, sku, location, due_date
