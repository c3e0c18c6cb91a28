SELECT sku, location, items.description, items.supplier, state
FROM named
LEFT JOIN items USING (sku, location)
LEFT JOIN stock_health USING (sku, location)
