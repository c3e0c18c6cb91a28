-- The lines of `events` that match no item of the catalogue.
SELECT line FROM events
WHERE if(
    sku IS NULL,
    NOT EXISTS (
        FROM (SELECT DISTINCT location, category FROM items) AS kinds
        WHERE events.location IN ('', kinds.location)
            AND (events.category IS NULL OR events.category = kinds.category)
    ),
    NOT EXISTS (
        FROM items
        WHERE items.sku = events.sku
            AND events.location IN ('', items.location)
            AND (events.category IS NULL OR events.category = items.category)
    )
)
ORDER BY line
