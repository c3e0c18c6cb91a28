-- The lines of `events` that match no item of the catalogue.
WITH places AS (
    SELECT DISTINCT pooled_location AS location FROM active_rows WHERE pooled_location IS NOT NULL
),

wanted AS (
    SELECT * REPLACE (if(is_pooled AND location IN (FROM places), '', location) AS location)
    FROM events
)

SELECT line FROM wanted
WHERE if(
    sku IS NULL,
    NOT EXISTS (
        FROM (SELECT DISTINCT location, category, supplier FROM items) AS kinds
        WHERE wanted.location IN ('', kinds.location)
            AND (wanted.category IS NULL OR wanted.category = kinds.category)
            AND (wanted.supplier IS NULL OR wanted.supplier = kinds.supplier)
    ),
    NOT EXISTS (
        FROM items
        WHERE items.sku = wanted.sku
            AND wanted.location IN ('', items.location)
            AND (wanted.category IS NULL OR wanted.category = items.category)
            AND (NOT closes_supplier OR wanted.supplier = items.supplier)
    )
)
ORDER BY line
