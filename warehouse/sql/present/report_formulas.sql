SELECT
    method,
    coalesce(pattern, 'all') AS pattern,
    coalesce(sum(items) FILTER (deviation < 0), 0) / sum(items) AS too_low,
    coalesce(sum(items) FILTER (deviation > 0), 0) / sum(items) AS too_high,
    sum(true_service * items) / sum(items) AS true_service,
    sum(approximate_items) > 0 AS approximate
FROM method_deviations
WHERE target = $target
GROUP BY GROUPING SETS ((method, pattern), (method))
ORDER BY ALL
