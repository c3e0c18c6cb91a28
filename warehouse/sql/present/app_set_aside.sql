FROM rejected_rows
UNION ALL BY NAME
FROM rejected_stock_rows
UNION ALL BY NAME
FROM rejected_open_order_rows
