-- Items that a centre no longer buys, although one of its stores still stocks them.
SELECT centres.sku, centres.location
FROM items AS centres
SEMI JOIN items AS stores
    ON stores.sku = centres.sku AND stores.supplied_from = centres.location AND stores.active
WHERE NOT centres.active
ORDER BY item_no
