WITH by_segment AS (
    SELECT *, unnest(['all', pattern, volume_class, if(is_changed, 'changed', 'unchanged')]) AS segment
    FROM sums
),

totals AS (
    SELECT
        period_start, segment, plan_run_id,
        sum(COLUMNS('^(items|.*cycles)$')),
        round(fsum(COLUMNS('^(promised|demand|.*forecast|.*_error)$')), 9)
    FROM by_segment
    GROUP BY period_start, segment, plan_run_id
)

SELECT
    period_start, segment, plan_run_id, items, cycles, served_cycles, observed_cycles,
    sold_out_cycles, demand, forecast, rival_forecast,
    $period AS period,
    promised / nullif(cycles, 0) AS promised_csl,
    served_cycles / nullif(cycles, 0) AS delivered_csl,
    CASE
        WHEN cycles = 0 THEN NULL
        WHEN observed_cycles = cycles THEN 'observed'
        WHEN replayed_cycles = cycles THEN 'replayed'
        ELSE 'mixed'
    END AS basis,
    forecast / nullif(demand, 0) - 1 AS bias,
    absolute_error / nullif(items, 0) AS mae,
    sqrt(squared_error / nullif(items, 0)) AS rmse,
    rival_forecast / nullif(demand, 0) - 1 AS rival_bias,
    rival_absolute_error / nullif(items, 0) AS rival_mae,
    sqrt(rival_squared_error / nullif(items, 0)) AS rival_rmse
FROM totals
WHERE items > 0 OR cycles > 0
ORDER BY period_start, segment <> 'all', segment
