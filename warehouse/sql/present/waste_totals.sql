-- The waste that the plan expects in a period, over the items that have any.
SELECT
    count(*) AS items,
    fsum(expected_waste) AS units,
    fsum(expected_waste * CASE waste_cost_unit
        WHEN 'percent' THEN waste_cost * unit_cost / 100
        ELSE coalesce(waste_cost, unit_cost)
    END) AS value,
    units / fsum(expected_waste + distribution_mean * if(shortage = 'backorder', 1, fill_rate))
        AS share
FROM policy
JOIN items USING (sku, location)
JOIN demand_profile USING (sku, location)
WHERE expected_waste > 0
