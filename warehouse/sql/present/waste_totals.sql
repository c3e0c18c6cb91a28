-- The waste that the plan expects in a period, over the items that have any.
SELECT
    count(*) AS items,
    fsum(expected_waste) AS units,
    fsum(expected_waste * waste_cost) AS value,
    units / fsum(expected_waste + distribution_mean * if(shortage = 'backorder', 1, fill_rate))
        AS share
FROM policy
JOIN demand_profile USING (sku, location)
WHERE expected_waste > 0
