SELECT period_demand.*
FROM period_demand
SEMI JOIN wanted USING (item_no)
ORDER BY item_no, period_no
