-- Items with no demand to fit, whose history is mostly gaps.
SELECT sku, location
FROM period_demand
JOIN items USING (item_no)
GROUP BY sku, location
HAVING NOT bool_or(in_fit AND net > 0) AND 2 * sum(1 - in_stock_share) > $periods
ORDER BY sku, location
