-- The items that have no free stock, but for those that are meant to run out.
SELECT
    sku, location, health.description, health.on_order, order_quantity, due_date, calculation,
    value_at_stake, count(*) OVER () AS items
FROM stock_health AS health
JOIN order_proposals USING (sku, location)
WHERE state = 'out' AND shortage_after_order IS NOT NULL
ORDER BY value_at_stake DESC NULLS LAST, shortage_after_order DESC, sku, location
LIMIT $most
