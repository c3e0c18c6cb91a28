SELECT date, count(*) AS row_count
FROM demand_rows
WHERE load_id = $load AND left_out IS NULL AND date <= $last_day
GROUP BY date
ORDER BY date
