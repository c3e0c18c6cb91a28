SELECT date, count(*) AS row_count, count(DISTINCT load_id) AS load_count
FROM demand_rows
WHERE list_contains($loads, load_id)
GROUP BY date
ORDER BY date
