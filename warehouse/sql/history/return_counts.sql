SELECT
    (SELECT count(*) FROM reversed_sales) AS moved,
    (SELECT coalesce(sum(size), 0) FROM reversed_sales) AS moved_units,
    count(*) AS below_zero,
    coalesce(-sum(net), 0) AS unmatched_units
FROM period_demand
WHERE net < 0
