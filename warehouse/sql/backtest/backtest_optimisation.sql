SELECT
    weighting,
    price,
    sum(planned_served) / nullif(sum(planned_asked), 0) AS planned_fill_rate,
    sum(served_cycles) / nullif(sum(cycles), 0) AS delivered_csl,
    sum(units_served) / nullif(sum(units_asked), 0) AS delivered_fill_rate,
    sum(value_served) / nullif(sum(value_asked), 0) AS delivered_value_fill_rate,
    sum(mean_on_hand) AS mean_on_hand,
    sum(mean_stock_value) AS mean_stock_value,
    $run_id AS run_id
FROM sums
GROUP BY weighting, price
ORDER BY weighting, price
