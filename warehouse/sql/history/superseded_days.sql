-- $first and $last bound the span that the newer load exports again, and are null if there is none.
WITH absent AS (
    SELECT sku, location
    FROM overlapping_days
    WHERE $is_complete AND NOT item_in_newer AND date BETWEEN $first AND $last
    GROUP BY sku, location
    HAVING count(*) <= $most_lines
),

-- If an item that rarely sells is absent, its line was probably deleted. If a regular seller is
-- absent, the export was probably filtered, so its rows stay.
rare AS (
    SELECT sku, location
    FROM demand_rows
    SEMI JOIN absent USING (sku, location)
    WHERE list_contains($older, load_id)
    GROUP BY sku, location
    HAVING count(DISTINCT date) <= $rare_share * (
        SELECT count(DISTINCT date) FROM row_days WHERE list_contains($older, load_id)
    )
)

SELECT load_id, sku, location, date, quantity, row_count, repeated
FROM overlapping_days
LEFT JOIN rare USING (sku, location)
WHERE repeated OR (date BETWEEN $first AND $last AND (item_in_newer OR rare.sku IS NOT NULL))
