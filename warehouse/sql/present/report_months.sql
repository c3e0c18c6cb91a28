SELECT
    month,
    round(fsum(expected_order), 2) AS units,
    round(fsum(expected_spend), 2) AS spend,
    round(1 - fsum(expected_shortage) / nullif(fsum(expected_demand), 0), 6) AS fill_rate,
    round(fsum(expected_on_hand), 2) AS on_hand,
    round(fsum(expected_stock_value), 2) AS stock_value,
    nullif(max(last_day), last_day(month)) AS cut_short_on,
    count(*) OVER () AS months
FROM order_plan_months
GROUP BY month
ORDER BY month
LIMIT $most
