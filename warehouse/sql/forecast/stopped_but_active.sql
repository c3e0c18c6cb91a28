-- Items that seem to have stopped selling but are still ordered, the largest sellers first.
SELECT sku, location
FROM items
JOIN demand_profile USING (item_no, sku, location)
WHERE stopped AND active
ORDER BY total_units DESC, item_no
