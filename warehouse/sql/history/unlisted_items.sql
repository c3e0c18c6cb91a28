-- Items missing from the item file, except successors, which inherit their settings.
SELECT sku, location
FROM items
WHERE NOT in_item_file
    AND sku NOT IN (SELECT replaced_by FROM linked_items WHERE replaced_by IS NOT NULL)
ORDER BY sku, location
