SELECT supplier, min(next_order_date) AS next_order_date
FROM order_proposals
WHERE status = 'not_due'
GROUP BY supplier
ORDER BY next_order_date, supplier
