WITH steps AS NOT MATERIALIZED (
    SELECT
        *,
        CASE $weighting
            WHEN 'value' THEN value_served / $value
            WHEN 'cycles' THEN cycles_served / $cycles
            ELSE volume_served / $volume
        END AS share
    FROM ranked_steps
    WHERE rank >= (SELECT max(rank) FROM ranked_steps WHERE price < 0)
),

-- Points lie closer together towards full service, where the curve bends.
thinned AS (
    SELECT min(rank) AS rank FROM steps GROUP BY floor($points * cbrt(greatest(1 - share, 0)))
),

points AS (
    SELECT 'frontier' AS point, stock_value, on_hand, volume_served, value_served, cycles_served
    FROM steps
    SEMI JOIN thinned USING (rank)
    UNION ALL
    SELECT
        'chosen',
        fsum(stock_value),
        fsum(expected_on_hand),
        fsum(fill_rate * demand),
        fsum(fill_rate * demand * cost_used),
        fsum(csl * cycles)
    FROM optimised_levels
    UNION ALL
    SELECT
        'own_targets',
        fsum(own_on_hand * cost_used),
        fsum(own_on_hand),
        fsum(own_fill_rate * demand),
        fsum(own_fill_rate * demand * cost_used),
        fsum(own_csl * cycles)
    FROM optimised_levels
)

SELECT
    point,
    stock_value,
    on_hand,
    volume_served / $volume AS volume_fill_rate,
    value_served / $value AS value_fill_rate,
    cycles_served / $cycles AS csl,
    $weighting AS weighting,
    $run_id AS run_id
FROM points
WHERE volume_served IS NOT NULL
ORDER BY stock_value, volume_served, point
