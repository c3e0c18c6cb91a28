-- The latest deliveries go first, and those with no date are taken as the latest.
WITH surplus AS (
    SELECT sku, location, position - most_useful AS units
    FROM stock_positions
    JOIN item_needs USING (item_no)
    WHERE position > most_useful AND on_order > 0 AND units_ordered = 0
),

lines AS (
    SELECT
        sku, location, due_date, quantity AS on_order,
        units + quantity - sum(quantity) OVER (
            PARTITION BY sku, location ORDER BY due_date DESC NULLS FIRST ROWS UNBOUNDED PRECEDING
        ) AS spare
    FROM deliveries
    JOIN surplus USING (sku, location)
    WHERE counted
),

sized AS (
    SELECT
        lines.*, description, supplier, unit_cost,
        coalesce(pack_size, 1) AS pack,
        -- What is left of an order must still meet the item's minimum.
        floor(least(spare, on_order - coalesce(min_order, 0)) / pack + 1e-9) * pack AS part
    FROM lines
    JOIN items USING (sku, location)
)

SELECT
    sku, location, description, due_date, on_order,
    coalesce(supplier, '') AS supplier,
    if(spare >= on_order - 1e-6, on_order, part) AS quantity,
    round(quantity * unit_cost, 6) AS value,
    $run_id AS run_id
FROM sized
WHERE quantity > 0
ORDER BY value DESC NULLS LAST, sku, location, due_date
