-- The first step that reaches the service goal, or the last within the budget. If there is none,
-- the nearest step.
WITH steps AS NOT MATERIALIZED (
    SELECT
        *,
        CASE $weighting
            WHEN 'value' THEN value_served WHEN 'cycles' THEN cycles_served ELSE volume_served
        END AS served
    FROM ranked_steps
),

stop AS (
    SELECT
        greatest(
            max(rank) FILTER (price < 0),
            max(rank) FILTER (stock_value <= $budget),
            least(max(rank), 1 + count(*) FILTER (served < $need))
        ) AS rank
    FROM steps
)

SELECT rank, price, stock_value, served FROM steps SEMI JOIN stop USING (rank)
