-- Each code's spare units are laid end to end, and so are its needs. A transfer is where two meet.
WITH spare AS (
    SELECT
        sku, location, floor(on_hand - reserved - backorders - excess_threshold + 1e-6) AS units
    FROM stock_positions
    JOIN item_needs USING (item_no)
    WHERE location <> '' AND units > 0 AND order_quantity = 0
        AND (units_needed = 0 OR state = 'dead') AND remedy = 'none'
        AND echelon_position IS NULL  -- a centre's stock is promised in `shipments`
),

givers AS (
    SELECT *, sum(units) OVER (PARTITION BY sku ORDER BY units DESC, location) AS up_to FROM spare
),

-- An item with an alert may need no order, if what it has on order comes too late.
wanted AS (
    SELECT
        sku, location, risk,
        remedy <> 'none' AS has_alert,
        greatest(
            units_needed - coalesce(shipped, 0), if(has_alert, ceil(shortage_after_order), 0)
        ) AS needed
    FROM item_needs
    JOIN items USING (item_no)
    SEMI JOIN spare USING (sku)
    WHERE needed > 0 AND echelon_position IS NULL AND NOT stopped
),

takers AS (
    SELECT
        *, sum(needed) OVER (PARTITION BY sku ORDER BY has_alert DESC, risk DESC, location) AS up_to
    FROM wanted
)

SELECT
    takers.sku,
    description,
    givers.location AS from_location,
    takers.location AS to_location,
    least(givers.up_to, takers.up_to) - greatest(givers.up_to - units, takers.up_to - needed)
        AS quantity,
    round(quantity * unit_cost, 6) AS value,
    $run_id AS run_id
FROM takers
JOIN items USING (sku, location)
JOIN givers
    ON givers.sku = takers.sku
    AND givers.up_to - units < takers.up_to
    AND takers.up_to - needed < givers.up_to
ORDER BY value DESC NULLS LAST, takers.sku, from_location, to_location
