SELECT DISTINCT replaced_by AS sku
FROM linked_items
WHERE replaced_by IS NOT NULL
    AND replaced_by NOT IN (SELECT sku FROM listed_items UNION ALL SELECT sku FROM sold_items)
ORDER BY sku
