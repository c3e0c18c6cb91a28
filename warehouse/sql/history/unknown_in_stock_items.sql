-- Items of the in-stock file that are not in the catalogue.
SELECT DISTINCT sku, CASE WHEN $by_location THEN location ELSE '' END AS location
FROM in_stock_rows
WHERE load_id = $load
EXCEPT
(SELECT sku, location FROM items UNION ALL SELECT sku, '' FROM items)
ORDER BY sku, location
