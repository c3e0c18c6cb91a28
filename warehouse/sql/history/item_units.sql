-- The unit that each item is planned in: that of its latest demand file, or else the item file's.
SELECT DISTINCT ON (sku) sku, unit
FROM load_units
JOIN loads USING (load_id)
WHERE status = 'active'
ORDER BY sku, kind = 'demand' DESC, precedence DESC
