SELECT
    policy,
    model,
    sum(COLUMNS([
        'items', 'cycles', 'served_cycles', 'units_asked', 'units_served', 'mean_on_hand',
        'mean_stock_value', 'orders_placed', 'mean_cost', 'units_wasted', 'units_bought'
    ])) AS '\0',
    sum(served_cycles) / nullif(sum(cycles), 0) AS delivered_csl,
    sum(units_served) / nullif(sum(units_asked), 0) AS delivered_fill_rate,
    $run_id AS run_id
FROM backtest_sums
WHERE policy IS NOT NULL AND NOT is_new
GROUP BY policy, model
ORDER BY policy
