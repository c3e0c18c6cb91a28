SELECT date, sum(row_count)::BIGINT AS row_count, bool_or(has_sales) AS has_sales
FROM row_days
WHERE row_count > 0
GROUP BY date
ORDER BY date
