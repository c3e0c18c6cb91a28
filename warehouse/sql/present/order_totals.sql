SELECT
    status,
    count(*) AS items,
    sum(order_quantity)::DOUBLE AS units,
    sum(value) AS value,
    count(*) FILTER (value IS NULL) AS items_without_cost,
    sum(excess)::DOUBLE AS excess,
    sum(excess_value) AS excess_value,
    count(*) FILTER (calculation = 'approximate') AS approximate_items,
    min_by({'sku': sku, 'location': location}, rank, 3) AS examples,
    max(plan_run_id) AS plan_run_id
FROM order_proposals
GROUP BY status
ORDER BY min(rank)
