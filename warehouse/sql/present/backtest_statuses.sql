SELECT status, count(*) AS items FROM backtest_items WHERE model = 'auto' GROUP BY status
