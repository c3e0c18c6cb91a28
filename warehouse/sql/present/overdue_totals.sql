SELECT
    counted,
    count(*) AS orders,
    sum(quantity) AS units,
    min_by({'sku': sku, 'location': location, 'due': due_date}, (due_date, sku, location), 3)
        AS examples
FROM overdue_orders
GROUP BY counted
ORDER BY counted
