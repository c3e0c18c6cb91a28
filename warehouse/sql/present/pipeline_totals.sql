WITH marked AS (
    SELECT
        *,
        {'sku': sku, 'location': location} AS item,
        stopped AND needed > 0 AS is_doubtful
    FROM order_proposals
)

SELECT
    count(*) FILTER (undated > 0) AS undated_items,
    sum(undated) AS undated_units,
    count(*) FILTER (is_doubtful) AS stopped_items,
    count(*) FILTER (is_doubtful AND order_quantity < needed) AS stopped_waiting,
    min_by(item, rank, 3) FILTER (is_doubtful) AS stopped_examples,
    max(as_of) AS as_of
FROM marked
