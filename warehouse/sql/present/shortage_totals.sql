-- What is expected even if today's orders are placed, over the items that are meant to be in stock.
SELECT
    count(*) AS items,
    fsum(risk_after_order) AS running_out,
    fsum(shortage_after_order) AS units,
    fsum(value_at_stake) AS value,
    count(*) FILTER (value_at_stake IS NULL AND shortage_after_order > 0) AS items_without_cost,
    (SELECT count(*) FROM alerts) AS alerts,
    (SELECT fsum(shortage_after_order) FROM alerts) AS alert_units
FROM order_proposals
WHERE shortage_after_order IS NOT NULL
