SELECT
    rule,
    model,
    target,
    is_run_target,
    $measure AS measure,
    sum(items) AS items,
    sum(cycles) AS cycles,
    sum(promised_cycles) / nullif(sum(cycles), 0) AS promised_csl,
    sum(served_cycles) / nullif(sum(cycles), 0) AS delivered_csl,
    sum(promised_units_asked) / nullif(sum(units_asked), 0) AS promised_fill_rate,
    sum(units_served) / nullif(sum(units_asked), 0) AS delivered_fill_rate,
    sum(mean_on_hand) AS mean_on_hand,
    sum(mean_stock_value) AS mean_stock_value,
    sum(mean_cost) AS mean_cost,
    sum(mean_on_hand) FILTER (is_centre) AS centre_on_hand,
    $run_id AS run_id
FROM network_sums
WHERE NOT is_new
GROUP BY rule, model, target, is_run_target
ORDER BY rule, target
