WITH listed AS (SELECT sku, location, sum(quantity) AS units FROM open_order_rows GROUP BY ALL),

stated AS (SELECT sku, location, sum(on_order) AS total FROM stock_rows GROUP BY ALL)

SELECT count(*) AS items
FROM stated
LEFT JOIN listed USING (sku, location)
WHERE abs(total - coalesce(units, 0)) > 1e-6
