-- Each code's spare units are laid end to end, and so are its needs. A transfer is where two meet.
-- The moves of stock that would otherwise expire come first, and count against both.
WITH saved AS (
    SELECT sku, location, transfer_to, sum(transfer_quantity) AS units
    FROM expiring_stock
    WHERE transfer_to IS NOT NULL
    GROUP BY ALL
),

spare AS (
    SELECT
        sku, location,
        floor(on_hand - reserved - backorders - excess_threshold + 1e-6) - coalesce(sent, 0) AS units
    FROM stock_positions
    JOIN item_needs USING (item_no)
    LEFT JOIN (SELECT sku, location, sum(units) AS sent FROM saved GROUP BY ALL) USING (sku, location)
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
        ) - coalesce(received, 0) AS needed
    FROM item_needs
    JOIN items USING (item_no)
    LEFT JOIN (SELECT sku, transfer_to AS location, sum(units) AS received FROM saved GROUP BY ALL)
        USING (sku, location)
    SEMI JOIN spare USING (sku)
    WHERE needed > 0 AND echelon_position IS NULL AND NOT stopped
),

takers AS (
    SELECT
        *, sum(needed) OVER (PARTITION BY sku ORDER BY has_alert DESC, risk DESC, location) AS up_to
    FROM wanted
),

moves AS (
    SELECT
        takers.sku,
        givers.location AS from_location,
        takers.location,
        least(givers.up_to, takers.up_to)
            - greatest(givers.up_to - givers.units, takers.up_to - needed) AS units,
        0 AS saved_units
    FROM takers
    JOIN givers
        ON givers.sku = takers.sku
        AND givers.up_to - givers.units < takers.up_to
        AND takers.up_to - needed < givers.up_to
    UNION ALL
    SELECT sku, location, transfer_to, units, units FROM saved
)

SELECT
    sku,
    description,
    from_location,
    location AS to_location,
    sum(units) AS quantity,
    round(quantity * unit_cost, 6) AS value,
    sum(saved_units) AS expiring,
    $run_id AS run_id
FROM moves
JOIN items USING (sku, location)
GROUP BY sku, description, from_location, location, unit_cost
ORDER BY value DESC NULLS LAST, sku, from_location, to_location
