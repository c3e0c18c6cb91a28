SELECT
    sku, location,
    if(count(problem) = 0, sum(on_hand - coalesce(backorders, 0)), NULL) AS shelf
FROM stock_rows
WHERE sku IS NOT NULL
GROUP BY sku, location
