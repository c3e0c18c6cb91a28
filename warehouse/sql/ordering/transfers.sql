-- Each code's spare units are laid end to end, and so are its needs. A transfer is where two meet.
WITH spare AS (
    SELECT
        sku, location, floor(on_hand - reserved - backorders - excess_threshold + 1e-6) AS units
    FROM stock_positions
    JOIN item_needs USING (item_no)
    WHERE location <> '' AND units > 0 AND units_needed = 0 AND added = 0
),

givers AS (
    SELECT *, sum(units) OVER (PARTITION BY sku ORDER BY units DESC, location) AS up_to FROM spare
),

takers AS (
    SELECT
        sku, location, needed,
        sum(needed) OVER (PARTITION BY sku ORDER BY risk DESC, location) AS up_to
    FROM order_proposals
    SEMI JOIN spare USING (sku)
    WHERE needed > 0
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
