SELECT
    count(*) FILTER (NOT observed) AS unobserved,
    count(*) FILTER (in_stock_share > 0) AS scaled,
    count(*) FILTER (observed AND in_stock_share = 0) AS sold_out,
    coalesce(sum(lost), 0) AS lost
FROM period_demand
WHERE in_stock_share IS NOT NULL
