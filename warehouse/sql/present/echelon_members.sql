-- One code at a centre, and then at each of its stores from the highest level down.
SELECT
    location, order_up_to, pooled_service,
    distribution_mean * active::INTEGER AS mean,
    distribution_variance * active::INTEGER AS variance
FROM items
JOIN policy USING (sku, location)
JOIN demand_profile USING (sku, location)
WHERE sku = $sku AND coalesce(supplied_from, location) = $centre
ORDER BY supplied_from NULLS FIRST, order_up_to DESC, location
