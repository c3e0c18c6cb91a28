-- The rows of the events file, with suppliers spelt as in `items`. An event keeps a pooled location
-- only if the demand says what each location sold.
WITH spellings AS (
    SELECT supplier_key(supplier) AS key, min(supplier) AS spelling
    FROM (SELECT DISTINCT supplier FROM items)
    GROUP BY key
),

history AS (SELECT EXISTS (FROM active_rows WHERE pooled_location IS NOT NULL) AS has_places)

SELECT
    line, start, "end", sku, category, name, uplift,
    coalesce(spelling, supplier) AS supplier,
    pooled_location IS NOT NULL AND has_places AS is_pooled,
    if(is_pooled, pooled_location, location) AS location
FROM event_rows
CROSS JOIN history
LEFT JOIN spellings ON key = supplier_key(supplier)
WHERE load_id = $load
ORDER BY line
