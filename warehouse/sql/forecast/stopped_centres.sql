-- A centre has stopped when nothing in its echelon still sells, whatever its own sales have done.
UPDATE items
SET stopped = echelons.has_stopped
FROM (
    SELECT
        items.sku,
        coalesce(supplied_from, items.location) AS centre,
        bool_or(stopped) AND NOT bool_or(active AND NOT stopped AND distribution_mean > 0)
            AS has_stopped
    FROM items
    JOIN demand_profile USING (item_no)
    GROUP BY ALL
) AS echelons
WHERE is_centre AND items.sku = echelons.sku AND items.location = echelons.centre
