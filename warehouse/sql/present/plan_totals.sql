-- For the reviews in the first $days of the plan.
WITH by_item AS (
    SELECT
        sum(expected_order) AS units,
        sum(expected_spend) AS value,
        sum(expected_demand) AS demand,
        sum(expected_shortage) AS shortage,
        max_by(expected_on_hand, review_no) AS on_hand,
        max_by(expected_stock_value, review_no) AS stock_value
    FROM order_plan
    WHERE review_date < $as_of::DATE + $days::INTEGER
    GROUP BY sku, location
)

SELECT
    coalesce(sum(units), 0) AS units,
    sum(value) AS value,
    count(*) FILTER (value IS NULL AND units > 0) AS items_without_cost,
    1 - sum(shortage) / nullif(sum(demand), 0) AS fill_rate,
    coalesce(sum(on_hand), 0) AS on_hand,
    sum(stock_value) AS stock_value
FROM by_item
