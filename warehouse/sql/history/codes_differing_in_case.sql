-- Pairs of item codes that differ only in upper and lower case.
SELECT min(sku) AS one, max(sku) AS other
FROM items
GROUP BY lower(sku)
HAVING one <> other
ORDER BY one
