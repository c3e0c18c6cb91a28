-- The items for which the buyer ordered another quantity than was proposed, on these days.
WITH answers AS (
    SELECT sku, location
    FROM decisions
    WHERE is_current AND decided_at >= $start AND decided_at < $stop
    GROUP BY sku, location, proposals_run_id
    HAVING sum(quantity) <> max(proposed)
)

SELECT item_no FROM items SEMI JOIN answers USING (sku, location)
