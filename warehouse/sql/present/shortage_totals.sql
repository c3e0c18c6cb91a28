-- What is expected even if today's orders are placed, over the items that are meant to be in stock.
-- A centre's shortage is that of its whole echelon, so adding it would count its stores' twice.
WITH lines AS (
    FROM order_proposals WHERE shortage_after_order IS NOT NULL AND echelon_position IS NULL
)

SELECT
    count(*) AS items,
    fsum(risk_after_order) AS running_out,
    fsum(shortage_after_order) AS units,
    fsum(value_at_stake) AS value,
    count(*) FILTER (value_at_stake IS NULL AND shortage_after_order > 0) AS items_without_cost,
    count(*) FILTER (calculation = 'approximate') AS approximate_items,
    (SELECT count(*) FROM alerts) AS alerts,
    (
        SELECT coalesce(fsum(shortage_after_order), 0)
        FROM alerts SEMI JOIN lines USING (sku, location)
    ) AS alert_units
FROM lines
