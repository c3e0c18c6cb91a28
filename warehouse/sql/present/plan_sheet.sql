SELECT
    supplier,
    location,
    month,
    sum(expected_order) AS expected_order,
    sum(expected_spend) AS expected_spend,
    coalesce(sum(expected_order) FILTER (expected_spend IS NULL), 0) AS units_without_cost,
    sum(expected_demand) AS expected_demand,
    sum(expected_shortage) AS expected_shortage,
    first_day,
    last_day
FROM order_plan_months
GROUP BY ALL
ORDER BY supplier, location, month
