-- Say what each item is to a centre. One that sells nothing itself is active while any store is.
UPDATE items
SET
    supplied_from = roles.centre,
    is_centre = roles.is_centre,
    active = items.active AND (NOT roles.only_supplies OR roles.has_active_store),
    "like" = if(roles.is_centre AND NOT roles.sells_similar_item, NULL, items."like")
FROM (
    SELECT
        item_no,
        centre,
        has_active_store IS NOT NULL AS is_centre,
        has_active_store,
        is_centre AND (sku, location) NOT IN (SELECT (sku, location) FROM sold_items)
            AS only_supplies,
        ("like", location) IN (SELECT (sku, location) FROM sold_items) IS true AS sells_similar_item
    FROM (SELECT item_no, sku, location, "like" FROM items)
    LEFT JOIN supply_routes USING (sku, location)
    LEFT JOIN (
        SELECT sku, centre AS location, bool_or(active) AS has_active_store
        FROM supply_routes
        JOIN items USING (sku, location)
        GROUP BY ALL
    ) USING (sku, location)
) AS roles
WHERE items.item_no = roles.item_no
