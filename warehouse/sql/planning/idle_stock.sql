-- The value of the stock that minimum levels keep for items with no demand.
SELECT
    coalesce(fsum(least(min_level, max_level) * if(unit_cost > 0, unit_cost, $usual_cost)), 0)
        AS stock_value
FROM items
JOIN demand_profile USING (item_no)
WHERE min_level > 0 AND active AND distribution_mean = 0
