-- An item with no review in a month keeps its stock from the month before.
WITH by_item AS (
    SELECT
        sku, location, date_trunc('month', review_date)::DATE AS month,
        max(review_date) AS last_review,
        sum(expected_order) AS units, sum(expected_spend) AS spend,
        sum(expected_demand) AS demand, sum(expected_shortage) AS shortage,
        arg_max(expected_on_hand, review_date) AS on_hand,
        arg_max(expected_stock_value, review_date) AS stock_value
    FROM order_plan
    GROUP BY ALL
),

changes AS (
    SELECT
        *,
        on_hand - lag(on_hand, 1, 0) OVER item AS more_on_hand,
        stock_value - lag(stock_value, 1, 0) OVER item AS more_value
    FROM by_item
    WINDOW item AS (PARTITION BY sku, location ORDER BY month)
)

SELECT
    month,
    round(fsum(units), 2) AS units,
    round(fsum(spend), 2) AS spend,
    round(1 - fsum(shortage) / nullif(fsum(demand), 0), 6) AS fill_rate,
    round(sum(fsum(more_on_hand)) OVER (ORDER BY month), 2) AS on_hand,
    round(sum(fsum(more_value)) OVER (ORDER BY month), 2) AS stock_value,
    -- The plan may end before its last month does.
    if(
        month = max(month) OVER ()
            AND date_trunc('month', max(last_review) + ('1 ' || $period)::INTERVAL) = month,
        max(last_review),
        NULL
    ) AS cut_short_on,
    count(*) OVER () AS months
FROM changes
GROUP BY month
ORDER BY month
LIMIT $most
