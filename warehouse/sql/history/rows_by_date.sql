SELECT date, count(*) AS row_count, min(load_id) <> max(load_id) AS in_several_loads
FROM demand_rows
WHERE list_contains($loads, load_id)
GROUP BY date
ORDER BY date
