-- Move each matched return from its own period to the period of its sale.
UPDATE period_demand
SET net = round(net + change, 6), quantity = greatest(round(net + change), 0)
FROM (
    SELECT item_no, period_no, sum(change) AS change
    FROM (
        SELECT item_no, period_no, size AS change FROM reversed_sales
        UNION ALL
        SELECT item_no, sale_period_no, -size FROM reversed_sales
    )
    GROUP BY item_no, period_no
) AS moved
WHERE moved.item_no = period_demand.item_no AND moved.period_no = period_demand.period_no
