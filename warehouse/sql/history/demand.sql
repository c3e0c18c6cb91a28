SELECT items.sku, items.location, periods.period_start, period_demand.quantity, period_demand.in_fit
FROM period_demand
JOIN items USING (item_no)
JOIN periods USING (period_no)
WHERE period_demand.quantity > 0
ORDER BY item_no, period_no
