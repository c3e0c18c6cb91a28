SELECT status, count(*) AS items FROM backtest_items WHERE model = $model GROUP BY status
