-- The routes of the first code that has a centre which is itself supplied from a centre.
FROM supply_routes
WHERE sku = (
    SELECT min(lower.sku)
    FROM supply_routes AS lower
    JOIN supply_routes AS upper ON upper.sku = lower.sku AND upper.location = lower.centre
)
ORDER BY location
