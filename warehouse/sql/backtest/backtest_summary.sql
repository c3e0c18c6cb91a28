WITH by_segment AS (
    SELECT *, unnest(if(is_new, ['new'], ['all', pattern, volume_class])) AS segment
    FROM backtest_sums
    WHERE policy IS NULL
)

SELECT
    model,
    target,
    segment,
    is_run_target,
    $measure AS measure,
    sum(items) AS items,
    sum(cycles) AS cycles,
    sum(served_cycles) AS served_cycles,
    sum(units_asked) AS units_asked,
    sum(units_served) AS units_served,
    sum(served_cycles) / nullif(sum(cycles), 0) AS delivered_csl,
    sum(units_served) / nullif(sum(units_asked), 0) AS delivered_fill_rate,
    sum(promised_cycles) / nullif(sum(cycles), 0) AS promised_csl,
    sum(promised_units_asked) / nullif(sum(units_asked), 0) AS promised_fill_rate,
    sum(mean_on_hand) AS mean_on_hand,
    sum(mean_stock_value) AS mean_stock_value,
    sum(orders_placed) AS orders_placed,
    sum(mean_cost) AS mean_cost,
    sum(units_wasted) AS units_wasted,
    sum(units_bought) AS units_bought,
    sum(value_served) / nullif(sum(value_asked), 0) AS delivered_value_fill_rate,
    (SELECT period_start FROM periods WHERE period_no = $start) AS first_period,
    $periods AS periods,
    $sampled_from AS sampled_from,
    $run_id AS run_id
FROM by_segment
GROUP BY model, target, segment, is_run_target
ORDER BY segment <> 'all', segment, target, model
