SELECT
    count(*) FILTER (undated > 0) AS undated_items,
    sum(undated) AS undated_units,
    count(*) FILTER (status = 'enough' AND risk >= 0.5) AS exposed_items,
    min_by({'sku': sku, 'location': location}, rank, 3) FILTER (status = 'enough' AND risk >= 0.5)
        AS exposed_examples
FROM order_proposals
