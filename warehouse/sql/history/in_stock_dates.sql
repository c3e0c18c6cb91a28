SELECT date, coalesce(bool_or(in_stock), false) AS any_in_stock
FROM in_stock_rows
WHERE load_id = $load
GROUP BY date
ORDER BY date
