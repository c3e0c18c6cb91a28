SELECT date, bool_or(coalesce(in_stock, true)) AS any_in_stock
FROM in_stock_rows
WHERE load_id = $load
GROUP BY date
ORDER BY date
