-- What a recorded line needs to know of its item.
SELECT
    sku, location, supplier, unit_cost, stopped, policy.lead_time,
    NULL::VARCHAR AS supplied_from
FROM (FROM items SEMI JOIN lines USING (sku, location))
JOIN policy USING (sku, location)
