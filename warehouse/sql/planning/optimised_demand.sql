SELECT
    fsum(distribution_mean) AS volume,
    fsum(distribution_mean * if(unit_cost > 0, unit_cost, $median)) AS value
FROM items
JOIN demand_profile USING (item_no)
SEMI JOIN ranked_steps USING (item_no)
