-- Add the demand that a pooled item lost at some of its locations.
WITH estimates AS (
    SELECT item_no, period_no, round(sum(lost), 6) AS unmet
    FROM pooled_gaps
    JOIN trading USING (step_no)
    GROUP BY item_no, period_no
    HAVING unmet > 0
    ORDER BY item_no
)

MERGE INTO period_demand
USING estimates USING (item_no, period_no)
WHEN MATCHED THEN UPDATE SET lost = coalesce(lost, 0) + unmet
WHEN NOT MATCHED THEN
    INSERT (item_no, period_no, quantity, in_fit, net, observed, lost)
    VALUES (
        estimates.item_no, estimates.period_no, 0, estimates.period_no BETWEEN 0 AND $periods - 1,
        0, true, unmet
    )
