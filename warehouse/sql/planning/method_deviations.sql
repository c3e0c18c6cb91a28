WITH totals AS (
    SELECT
        volume_class, pattern, target, method, deviation,
        sum(items) AS items,
        sum(extra_stock) / 1e6 AS extra_stock,
        sum(extra_stock_value) / 1e6 AS extra_stock_value,
        sum(true_service) / 1e6 / sum(items) AS true_service,
        sum(service_change) / 1e6 / sum(items) AS service_change,
        sum(approximate_items) AS approximate_items
    FROM deviation_sums
    GROUP BY ALL
)

SELECT *, items / sum(items) OVER (PARTITION BY volume_class, pattern, target, method) AS share
FROM totals
ORDER BY volume_class, pattern, target, method, deviation
