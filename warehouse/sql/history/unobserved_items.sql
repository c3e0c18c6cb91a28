-- Items with no demand to fit, whose history is mostly gaps.
SELECT sku, location
FROM period_demand
JOIN items USING (item_no)
WHERE active AND "like" IS NULL
    AND sku NOT IN (SELECT replaced_by FROM linked_items WHERE replaced_by IS NOT NULL)
GROUP BY sku, location
HAVING NOT bool_or(in_fit AND net > 0) AND 2 * sum(1 - in_stock_share) > $periods
ORDER BY sku, location
