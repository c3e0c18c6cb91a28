WITH marked AS (
    SELECT
        *,
        {'sku': sku, 'location': location} AS item,
        status = 'enough' AND risk >= 0.5 AND NOT stopped AS is_exposed,
        stopped AND needed > 0 AS is_doubtful
    FROM order_proposals
)

SELECT
    count(*) FILTER (undated > 0) AS undated_items,
    sum(undated) AS undated_units,
    count(*) FILTER (is_exposed) AS exposed_items,
    min_by(item, rank, 3) FILTER (is_exposed) AS exposed_examples,
    count(*) FILTER (is_doubtful) AS stopped_items,
    min_by(item, rank, 3) FILTER (is_doubtful) AS stopped_examples,
    max(as_of) AS as_of
FROM marked
