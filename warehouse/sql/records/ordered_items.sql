-- What a recorded line needs to know of its item.
SELECT
    sku, location, unit_cost, stopped, policy.lead_time, supplied_from,
    if(supplied_from IS NULL, supplier, NULL) AS supplier
FROM (FROM items SEMI JOIN lines USING (sku, location))
JOIN policy USING (sku, location)
