-- Each item that is supplied from a centre. The item file comes before the locations file. Its row
-- with no location speaks for the stores, and not for a centre.
CREATE OR REPLACE TEMP TABLE supply_routes AS
WITH named AS (
    SELECT
        items.sku,
        items.location,
        centre,
        items.supplied_from IS NOT NULL AND here.supplied_from IS NULL AS is_for_any_location
    FROM items
    LEFT JOIN listed_items AS here USING (sku, location)
    LEFT JOIN listed_locations AS place USING (location)
    JOIN names ON written = coalesce(items.supplied_from, place.supplied_from)
    WHERE items.location <> '' AND centre IS NOT NULL
)

SELECT sku, location, centre
FROM named
WHERE NOT (is_for_any_location AND (sku, location) IN (SELECT (sku, centre) FROM named))
