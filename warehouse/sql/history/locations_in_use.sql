-- Every location of the catalogue or of the locations file.
SELECT
    location,
    count(items.sku) > 0 AS has_items,
    count(place.location) > 0 AS is_listed,
    count(items.supplied_from) > 0 AS is_store,
    count(*) FILTER (is_centre) > 0 AS is_centre
FROM items
FULL JOIN listed_locations AS place USING (location)
WHERE location <> ''
GROUP BY location
ORDER BY location
