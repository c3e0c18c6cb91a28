SELECT
    count(*) FILTER (net < 0) AS below_zero,
    round(-sum(net) FILTER (net < 0), 3) AS unmatched_units,
    count(*) FILTER (net > 0 AND net <> quantity) AS rounded,
    round(sum(quantity - net) FILTER (net > 0), 3) AS units_added,
    count(*) FILTER (NOT observed) AS unobserved,
    count(*) FILTER (quantity > 0 AND period_no < launch_period_no) AS before_launch
FROM period_demand
JOIN items USING (item_no)
