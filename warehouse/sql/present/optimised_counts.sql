SELECT
    count(*) FILTER (demand > 0 AND order_up_to = 0) AS unstocked,
    count(*) FILTER (fill_rate < 0.5) AS poorly_served,
    count(*) FILTER (demand > 0 AND cost_source = 'median') AS at_median,
    any_value(cost_used) FILTER (cost_source = 'median') AS median,
    bool_or(cost_source = 'none') AS no_costs,
    count(*) FILTER (calculation = 'approximate') AS approximate,
    count(*) FILTER (order_up_to IS NULL) AS unsolved
FROM optimised_levels
