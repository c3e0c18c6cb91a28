-- Give each item the closures of its supplier. A backtest replays the past ones.
UPDATE items
SET supplier_closed = spans
FROM (
    SELECT item_no, string_agg(DISTINCT span, ' ' ORDER BY span) AS spans
    FROM (SELECT *, start || '/' || coalesce("end", start) AS span FROM closures) AS closure
    JOIN items USING (supplier)
    WHERE supplied_from IS NULL AND coalesce(closure.sku = items.sku, true)
        AND (closure.is_pooled OR closure.location IN ('', items.location))
        AND (closure.category IS NULL OR closure.category = items.category)
    GROUP BY item_no
) AS closed
WHERE items.item_no = closed.item_no
