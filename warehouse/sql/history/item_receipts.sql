-- The receipts of each item. If it has changed supplier, the old supplier's are left out.
WITH lines AS (FROM receipt_lines WHERE left_out IS NULL)

SELECT item_no, lines.supplier, order_date, order_no, periods, is_open, part, weight
FROM items
LEFT JOIN supplier_spellings USING (supplier)
JOIN lines ON lines.sku = items.sku
WHERE (lines.location IN ('', items.location) OR items.location = '')
    AND (
        coalesce(lines.supplier = spelling, true)
        OR spelling NOT IN (SELECT supplier FROM lines WHERE supplier IS NOT NULL)
    )
